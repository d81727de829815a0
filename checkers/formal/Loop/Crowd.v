(** * Theorems 22 and 25: the clients that are close to the closed copy are few

    Take clients that are much closer to one facility than to any open one, and whose radii are large in proportion.
    They lie in a small ball, which Theorem 14.2 or 24.1 says is light. *)

From Okverify Require Export Loop.Steps.

Section Scales.
  Context {given : instance} (lawful : valid given).

  Lemma sigma_is_small : 0 < sigma given < 1 # 3.
  Proof.
    pose proof (sigma_spec lawful).
    pose proof (full_reach_large lawful).
    pose proof (tau_range _ lawful).
    pose proof (sigma_positive _ lawful).
    assert (3 < tau given * full_reach given) by nra.
    nra.
  Qed.

  (** The two limits on lambda for the robust problem, in terms of one unit. *)
  Lemma robust_scale most lambda :
    restriction given = Count most -> lambda <= largest_scale given ->
    exists unit, 0 < unit /\ (1 - 2 * (delta given * unit)) * sigma given == (4 + 3 * delta given) * unit /\
      lambda <= star_scale given * (delta given * unit) /\ lambda <= (1 - delta given) * (4 - delta given) * unit.
  Proof.
    unfold largest_scale, paper_scale, star_scale.
    intros ->.
    set (unit := sigma given / _).
    intros allowed.
    exists unit.
    pose proof sigma_is_small. pose proof (delta_range _ lawful).
    assert (0 < unit) by (apply Qlt_shift_div_l; nra).
    split; [assumption|].
    split; [unfold unit; field; nra|].
    pose proof (Q.le_min_l (2 * delta given / (2 + delta given)) ((1 - delta given) * (4 - delta given))).
    pose proof (Q.le_min_r (2 * delta given / (2 + delta given)) ((1 - delta given) * (4 - delta given))).
    clearbody unit.
    set (least := Qmin _ _) in *.
    unfold Qdiv in *.
    split; nra.
  Qed.

  Lemma knapsack_scale price budget lambda :
    restriction given = Budget price budget -> lambda <= largest_scale given ->
    2 * lambda <= sigma given * delta given /\ lambda <= sigma given * (1 - delta given).
  Proof.
    unfold largest_scale. intros ->. pose proof sigma_is_small.
    pose proof (Q.le_min_l (delta given / 2) (1 - delta given)) as far.
    pose proof (Q.le_min_r (delta given / 2) (1 - delta given)).
    set (least := Qmin _ _) in *.
    change (delta given / 2) with (delta given * (1 # 2)) in far.
    nra.
  Qed.

  Lemma scale_suits_removed_clients lambda :
    sparsified given = true -> lambda <= largest_scale given -> lambda * (1 + delta given) <= 1 - delta given.
  Proof.
    pose proof sigma_is_small.
    pose proof (delta_range _ lawful).
    unfold sparsified.
    intros sparse allowed.
    enough (lambda <= sigma given * (1 - delta given)) by (assert (2 * lambda <= 1 - delta given) by nra; nra).
    destruct (restriction given) eqn:kind; [|now apply (knapsack_scale _ _ _ kind) | easy].
    destruct (robust_scale _ _ kind allowed) as (unit & ? & ? & _ & ?).
    assert (0 < delta given * unit) by nra.
    assert ((4 - delta given) * unit <= sigma given) by nra.
    nra.
  Qed.

  Lemma paper_scale_is_allowed : paper_scale given <= largest_scale given.
  Proof.
    unfold largest_scale.
    destruct (restriction given) eqn:kind; try apply Qle_refl.
    unfold paper_scale.
    rewrite kind.
    pose proof sigma_is_small.
    pose proof (delta_range _ lawful).
    set (unit := sigma given / _).
    assert (0 <= unit <= sigma given * (1 # 2)).
    { assert (0 < delta given * sigma given) by nra.
      split; [apply Qle_shift_div_l | apply Qle_shift_div_r]; nra. }
    change (delta given / 2) with (delta given * (1 # 2)). clearbody unit.
    destruct (Q.min_spec (delta given) (2 * (1 - delta given))) as [(? & ->)|(? & ->)],
      (Q.min_spec (delta given * (1 # 2)) (1 - delta given)) as [(? & ->)|(? & ->)]; nra.
  Qed.
End Scales.

Section Crowd.
  Context {given : instance} {this :
    run} (guesses : follows_guesses given this) (allowed : scale this <= largest_scale given).
  Notation space := (space given).
  Let lawful := instance_is_valid _ _ guesses.
  Let is_a_metric := space_is_metric _ lawful.

  Variables (sites : list nat) (closed : nat) (is_close : nat -> bool).
  Notation length_of := (service_cost space sites).
  Notation group := (filter is_close (remaining this)).
  Hypotheses (some : sites <> []) (exist : incl sites (facilities space)) (is_facility : In closed (facilities space)).
  Hypothesis close : forall client, In client group ->
    star_scale given * distance space client closed < scale this * length_of client /\
    sigma given * length_of client <= reach given this client.

  Lemma group_exists client : In client group -> (client < client_count space)%nat.
  Proof. intros (real & _)%filter_In. now apply in_below, (remaining_exist guesses). Qed.

  Section Worst.
    Variable worst : nat.
    Hypotheses (in_group : In worst group) (maximal :
      forall client, In client group -> length_of client <= length_of worst).

    Lemma worst_is_positive : 0 < length_of worst.
    Proof.
      destruct (close worst in_group).
      pose proof (star_scale_range _ lawful).
      pose proof (proj1 (scale_range _ _ guesses)).
      pose proof (distance_nonnegative is_a_metric worst closed (group_exists _ in_group)
        (proj1 (in_below _ _) is_facility)).
      nra.
    Qed.

    Lemma group_is_tight fraction client :
      scale this <= star_scale given * fraction -> In client group ->
      distance space client closed <= fraction * length_of worst /\
      client_distance space worst client <= 2 * fraction * length_of worst.
    Proof.
      intros small.
      assert (near : forall each, In each group -> distance space each closed <= fraction * length_of worst).
      { intros each listed.
        destruct (close each listed) as (? & _).
        pose proof (maximal each listed).
        pose proof worst_is_positive.
        pose proof (star_scale_range _ lawful).
        pose proof (proj1 (scale_range _ _ guesses)).
        assert (scale this * length_of each <= star_scale given * fraction * length_of worst) by nra.
        nra. }
      intros listed. pose proof (near _ listed). pose proof (near _ in_group).
      pose proof (client_distance_via_facility is_a_metric worst client closed
        (group_exists _ in_group) (group_exists _ listed) (proj1 (in_below _ _) is_facility)).
      lra.
    Qed.

    Lemma robust_crowd most :
      restriction given = Count most -> rational (length group) * f this (scale this * length_of worst)
        <= threshold given this.
    Proof.
      intros kind.
      destruct (robust_scale lawful _ _ kind allowed) as (unit & ? & balance & for_far & for_near).
      pose proof worst_is_positive.
      pose proof (delta_range _ lawful).
      pose proof (proj1 (scale_range _ _ guesses)).
      set (t := 4 * unit * length_of worst).
      assert (positive : 0 < t) by (unfold t; nra).
      eapply Qle_trans;
        [|apply (large_radii_are_spread_out guesses _ t (Facility closed) kind positive); now apply in_points].
      apply product_le; split; [apply rational_nonnegative | apply rational_le | apply (f_nonnegative guesses); nra |].
      - apply filter_length_le; [apply (remaining_distinct guesses)|].
        intros client real is_one.
        assert (listed : In client group) by now apply filter_In.
        destruct (group_is_tight _ client for_far listed) as (near_closed & near_worst).
        split.
        + apply filter_In.
          split; [assumption|].
          apply Qle_bool_iff.
          destruct (close client listed) as (_ & large).
          unfold reach in large.
          rewrite kind in large.
          change (3 * delta given / 4) with (3 * delta given * (1 # 4)) in large.
          assert (length_of worst <= client_distance space worst client + length_of client)
            by (apply (gap_triangle is_a_metric); auto; now apply is_a_metric, group_exists).
          pose proof (sigma_is_small lawful).
          assert (lower :
            (1 - 2 * (delta given * unit)) * sigma given * length_of worst <= sigma given * length_of client) by nra.
          rewrite balance in lower.
          assert ((4 + 3 * delta given) * (t - radius this client) <= 0) by (unfold t; lra).
          nra.
        + apply Qle_bool_iff.
          cbn [place].
          rewrite between_symmetric by (auto; apply is_a_metric; auto using group_exists; now apply in_below).
          change (delta given / 4) with (delta given * (1 # 4)).
          unfold t, distance in *.
          lra.
      - change (delta given / 4) with (delta given * (1 # 4)).
        unfold t.
        apply (f_monotone guesses); nra.
    Qed.

    Lemma knapsack_crowd price budget :
      restriction given = Budget price budget ->
        rational (length group) * f this (scale this * length_of worst) <= threshold given this.
    Proof.
      intros kind.
      destruct (knapsack_scale lawful _ _ _ kind allowed) as (for_far & for_near).
      pose proof worst_is_positive.
      pose proof (delta_range _ lawful).
      pose proof (proj1 (scale_range _ _ guesses)).
      destruct (close worst in_group) as (_ & large).
      unfold reach in large.
      rewrite kind in large.
      eapply Qle_trans; [|apply (own_ball_is_light guesses kind worst); now apply filter_In in in_group].
      apply product_le; split; [apply rational_nonnegative | apply rational_le | apply (f_nonnegative guesses); nra |].
      - apply filter_length_le; [apply (remaining_distinct guesses)|].
        intros client real is_one.
        split; [assumption|].
        destruct (group_is_tight (sigma given * delta given * (1 # 2)) client) as (_ & near);
          [unfold star_scale; rewrite kind; lra | now apply filter_In |].
        apply Qle_bool_iff.
        cbn [place].
        unfold client_distance in near.
        nra.
      - apply (f_monotone guesses); [nra|].
        assert (scale this * length_of worst <= sigma given * (1 - delta given) * length_of worst) by nra.
        nra.
    Qed.
  End Worst.

  Theorem close_clients_are_cheap :
    sparsified given = true -> sum group (fun client => f this (scale this * length_of client)) <= threshold given this.
  Proof.
    intros sparse.
    destruct (has_maximum group length_of) as [->|(worst & in_group & maximal)];
      [apply (threshold_nonnegative guesses)|].
    apply Qle_trans with (sum group (fun _ => f this (scale this * length_of worst))).
    - apply sum_le.
      intros client listed.
      pose proof (maximal _ listed).
      pose proof (proj1 (scale_range _ _ guesses)).
      assert (0 <= length_of client)
        by (apply (gap_nonnegative is_a_metric); auto; now apply is_a_metric, group_exists).
      apply (f_monotone guesses); nra.
    - rewrite sum_constant. unfold sparsified in sparse.
      destruct (restriction given) eqn:kind in sparse; [eapply robust_crowd | eapply knapsack_crowd | easy];
        eassumption.
  Qed.
End Crowd.
