(** * Lemma 8, with 155.8 in the place of both 435.6 and 226.7

    The first r - 1 connections cost at most 3 r dav(j), as in the paper, and the last is within 3 dmax(j). That settles
    a client that is not dangerous.

    The paper has seven cases for the dangerous ones. Here there is one. A client is within 2 dav^r(j) of its leader,
    not just 6 (see [near_clients_are_very_near]). So the leader's ball lies among the client's own copies, and all its
    other copies are beyond 13/675 of its radius. If T is above that, 3 dmax(j) <= 155.8 T. If it is not, the ball is
    short of an open facility with a probability equal to the volume of those other copies, and their truncated
    distances pay. *)

From Okverify Require Export FaultTolerant.Connections FaultTolerant.Bundles FaultTolerant.Laminar.

Section Core.
  Context {problem : instance} {this : run} {lawful : valid problem}.
  Context {splitting : follows_splitting problem this} {bundling : follows_algorithm_2 problem this}.
  Context {filtering : follows_filtering problem this} {laminar : follows_algorithm_3 problem this}.
  Context {distribution : list outcome} {decomposed : decomposes problem this distribution}.

  Variable client : nat.
  Hypothesis exists_client : (client < n)%nat.

  Definition last_connection (result : outcome) : Q := connection (opened_by result) client (pred (r client)).

  Lemma outcome_opens_enough result : In result distribution -> (r client <= length (opened_by result))%nat.
  Proof.
    intros integral%(outcomes_integral _ _ _ decomposed).
    pose proof (last_rank client exists_client) as range.
    apply rational_le. replace (r client) with (S (pred (r client))) by lia.
    eapply Qle_trans; [apply (open_within_bundles client exists_client result _ integral range)|].
    unfold opened_by.
    rewrite map_length, <- (Qmult_1_r (rational _)), <- sum_constant.
    apply sum_le. intros. apply indicator_range.
  Qed.

  Lemma connection_le_unit_radius result rank :
    In result distribution -> (rank < r client)%nat ->
      connection (opened_by result) client rank <= 3 * unit_radius client rank.
  Proof.
    intros integral%(outcomes_integral _ _ _ decomposed) range.
    apply connection_within. unfold opened_by. rewrite sum_map.
    eapply Qlt_le_trans; [|now apply (open_within_bundles client)].
    rewrite rational_succ.
    lra.
  Qed.

  Lemma all_but_the_last_are_cheap result :
    In result distribution -> service_cost (opened_by result) client
      <= 3 * lp_cost (solved this) client + last_connection result.
  Proof.
    intros possible. pose proof (last_rank client exists_client) as range.
    rewrite service_cost_by_rank by now apply outcome_opens_enough.
    unfold lp_cost, last_connection.
    rewrite service_by_copies, over_connected_by_units by assumption.
    set (last := pred (r client)) in *. replace (r client) with (S last) by lia.
    rewrite sum_below_succ, sum_below_shift. apply Qplus_le_l.
    change (over_unit client ?rank _) with (unit_average client rank).
    pose proof (unit_average_nonnegative client exists_client 0 ltac:(lia)).
    enough (sum (below last) (connection (opened_by result) client)
            <= 3 * sum (below last) (fun rank => unit_average client (S rank))) by lra.
    rewrite <- sum_scale. apply sum_le. intros rank ?%in_below.
    pose proof (connection_le_unit_radius result rank possible ltac:(lia)).
    pose proof (unit_radius_le_later_average client exists_client rank (S rank) ltac:(lia) ltac:(lia)).
    lra.
  Qed.

  Variable cutoff : Q.
  Hypothesis cutoff_nonnegative : 0 <= cutoff.

  Let long (copy : nat) : Q := truncated cutoff (copy_distance client copy).

  Lemma long_nonnegative copy : (copy < copy_count)%nat -> 0 <= long copy.
  Proof. intros. now apply truncated_range, copy_distance_nonnegative. Qed.

  (** What is left to show: a random charge that covers the last connection. *)
  Definition pays_for_last (charge : outcome -> Q) : Prop :=
    (forall result, In result distribution ->
      0 <= charge result /\ last_connection result <= 155.8 * cutoff + charge result) /\
    mean distribution charge <= 155.8 * over_connected client long.

  Lemma charge_from_radius : 3 * radius client <= 155.8 * (cutoff + over_connected client long) ->
    exists charge, pays_for_last charge.
  Proof.
    intros small.
    exists (fun _ => 155.8 * over_connected client long).
    split; [|now rewrite mean_constant; apply Qle_refl].
    intros result possible.
    pose proof (connection_le_unit_radius result _ possible (last_rank client exists_client)).
    assert (0 <= over_connected client long).
    { apply sum_nonnegative. intros copy ?%connected_exists; [|assumption].
      apply Qmult_le_0_compat; auto using Qlt_le_weak, volume_positive, long_nonnegative. }
    unfold last_connection, radius in *. lra.
  Qed.

  Lemma average_le_truncated : 0 <= over_connected client long /\ average client <= cutoff + over_connected client long.
  Proof.
    pose proof (last_rank client exists_client) as range.
    pose proof (over_unit_le_connected client exists_client _ long range long_nonnegative).
    assert (0 <= over_unit client (pred (r client)) long).
    { apply over_unit_at_least; eauto using long_nonnegative, unit_copy_exists. }
    enough (average client <= cutoff + 1 * over_unit client (pred (r client)) long) by lra.
    apply over_unit_le; auto.
    intros.
    rewrite Qmult_1_l.
    now apply truncated_loss.
  Qed.

  Section Ball.
    (** A set of the client's copies, in which no outcome opens more than r, and outside which its copies are far. *)
    Variable inside : nat -> bool.
    Hypothesis never_overfull : forall result, In result distribution -> (open_among result inside <= r client)%nat.
    Hypothesis inside_is_connected : forall copy, (copy < copy_count)%nat -> inside copy = true ->
      In copy (connected client).
    Hypothesis outside_is_far : forall copy, (copy < copy_count)%nat -> inside copy = false ->
      3 * radius client <= 155.8 * long copy.

    (** The truncated distances to the open copies in the set, and 3 dmax(j) for each that is missing. *)
    Let charge (result : outcome) : Q :=
      3 * radius client * rational (r client) + sum (chosen result) (fun copy =>
        indicator (inside copy) * (long copy - 3 * radius client)).

    Lemma ball_charge_covers result :
      In result distribution -> 0 <= charge result /\ last_connection result <= 155.8 * cutoff + charge result.
    Proof.
      intros possible.
      pose proof (outcomes_integral _ _ _ decomposed result possible) as integral.
      pose (paid copy := indicator (inside copy) * long copy).
      assert (paid_nonnegative : forall copy, In copy (chosen result) -> 0 <= paid copy).
      { intros copy ?%(chosen_exist _ _ _ integral)%long_nonnegative.
        unfold paid.
        destruct (inside copy); simpl; lra. }
      pose proof (sum_nonnegative _ _ paid_nonnegative).
      assert (charge result == sum (chosen result) paid
                               + 3 * radius client * (rational (r client) - rational (open_among result inside))) as ->.
      { unfold charge, open_among. rewrite count_as_sum.
        rewrite (sum_eq _ _ (fun copy => paid copy - 3 * radius client * indicator (inside copy)))
          by (intros; unfold paid; lra).
        rewrite sum_sub, sum_scale. lra. }
      assert (0 <= radius client) by apply unit_radius_nonnegative.
      pose proof (last_rank client exists_client) as range.
      destruct (proj1 (Nat.lt_eq_cases _ _) (never_overfull result possible)) as [short | full].
      - apply rational_le in short. rewrite rational_succ in short.
        assert (last_connection result <= 3 * radius client) by now apply connection_le_unit_radius.
        nra.
      - rewrite full.
        enough (last_connection result <= cutoff + sum (chosen result) paid) by lra.
        apply connection_within. unfold opened_by. rewrite sum_map.
        apply rational_lt in range. eapply Qlt_le_trans; [exact range|].
        rewrite <- full.
        unfold open_among.
        rewrite count_as_sum.
        apply sum_le.
        intros copy is_open.
        pose proof (term_le_sum _ paid copy paid_nonnegative is_open) as own.
        unfold paid at 1, long in own.
        pose proof (truncated_loss cutoff (copy_distance client copy) cutoff_nonnegative).
        fold (copy_distance client copy).
        destruct (inside copy); cbn [indicator] in *; cases; lra.
    Qed.

    Lemma ball_charge_is_small : mean distribution charge <= 155.8 * over_connected client long.
    Proof.
      unfold charge.
      rewrite mean_add, mean_constant, mean_over_chosen, <- connected_volume by assumption.
      rewrite (sum_eq (below copy_count) _ (fun copy => indicator (member copy (connected client)) *
                 (volume copy * (indicator (inside copy) * (long copy - 3 * radius client))))).
      - rewrite sum_members;
          [|now apply splitting | apply below_distinct | intros copy ?; now apply in_below, (connected_exists client)].
        unfold volume_of, over_connected. rewrite <- !sum_scale, <- sum_add.
        apply sum_le. intros copy exists_copy%connected_exists; [|assumption].
        pose proof (volume_positive copy exists_copy).
        pose proof (long_nonnegative copy exists_copy).
        destruct (inside copy) eqn:placed; simpl; [|apply outside_is_far in placed; [|assumption]]; nra.
      - intros copy exists_copy%in_below.
        destruct (inside copy) eqn:placed; simpl; [|lra].
        apply inside_is_connected, member_iff in placed as ->; [simpl; lra | assumption].
    Qed.

    Lemma charge_from_ball : exists charge, pays_for_last charge.
    Proof. exists charge. split; [apply ball_charge_covers | apply ball_charge_is_small]. Qed.
  End Ball.

  Lemma last_connection_is_paid_for : exists charge, pays_for_last charge.
  Proof.
    pose proof average_le_truncated.
    destruct (Qlt_le_dec (45 * average client) (radius client)) as [danger | safe]; [|apply charge_from_radius; lra].
    destruct (Qlt_le_dec (155.8 * cutoff) (3 * radius client)) as [low | high]; [|apply charge_from_radius; lra].
    destruct (dangerous_are_marked _ _ filtering client exists_client danger)
      as (leader & is_kept & [same conflict] & no_greater).
    destruct (kept_are_dangerous _ _ filtering leader is_kept) as [exists_leader _].
    rewrite Q.max_l in conflict by assumption.
    pose proof (average_nonnegative client exists_client).
    assert (apart client leader <= average client + average leader) by (apply near_clients_are_very_near; auto; lra).
    pose proof (radii_are_close client leader exists_client exists_leader same).
    pose proof (fun copy => copy_triangle client leader copy exists_client exists_leader) as triangle.
    apply (charge_from_ball (in_set leader)).
    - intros result integral%(outcomes_integral _ _ _ decomposed).
      rewrite same.
      now apply (nearly_full_sets _ _ _ integral).
    - intros copy exists_copy.
      rewrite sets_are_the_balls, in_ball_iff by assumption.
      intros near.
      apply nearer_is_connected; auto.
      specialize (triangle copy exists_copy).
      lra.
    - intros copy exists_copy.
      rewrite sets_are_the_balls, <- not_true_iff_false, in_ball_iff by assumption.
      intros far.
      specialize (triangle copy exists_copy).
      unfold long, truncated.
      cases; lra.
  Qed.

  (** Lemma 8, for any constants from 155.8 up. *)
  Theorem service_cost_is_small threshold_factor expectation_factor :
    155.8 <= threshold_factor -> 155.8 <= expectation_factor ->
    exists charge : outcome -> Q,
      (forall result, In result distribution ->
         0 <= charge result /\
         service_cost (opened_by result) client
           <= 3 * lp_cost (solved this) client + threshold_factor * cutoff + charge result) /\
      mean distribution charge <= expectation_factor * truncated_cost (solved this) cutoff client.
  Proof.
    intros ? ?.
    destruct last_connection_is_paid_for as (charge & covers & small).
    exists charge.
    split.
    - intros result possible.
      pose proof (all_but_the_last_are_cheap result possible).
      specialize (covers result possible).
      nra.
    - unfold truncated_cost. rewrite service_by_copies by assumption.
      change (mean distribution charge <= expectation_factor * over_connected client long).
      pose proof average_le_truncated. nra.
  Qed.
End Core.
