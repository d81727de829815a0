(** * Theorems 22 and 25, second half: the last step adds little to the cost *)

From Okverify Require Export Loop.LastStep Loop.Crowd.

Section Increase.
  Context {given : instance} {this : run} {split : splitting} {final : ending} {output : solution}.
  Context (rules : follows_last_step given this split final output).
  Notation space := (space given).
  Notation copies := (copies split).
  Notation now := (last_state final).
  Notation y := (last_point final).
  Notation fractional := (fractional split final).
  Notation rounded := (@rounded final).
  Notation share := (share given this split (scale this) now y).
  Notation length_of := (service_cost space (opened output)).
  Notation star_cost := (star_cost given this).
  Let loop := loop_holds _ _ _ _ _ rules.
  Let levels := levels_hold _ _ _ _ loop.
  Let splits := splitting_holds _ _ _ levels.
  Let guesses := guesses_hold _ _ _ splits.
  Let lawful := instance_is_valid _ _ guesses.

  Definition pays (client : nat) : Q := f this (scale this * length_of client).

  Lemma length_nonnegative client : In client (clients space) -> 0 <= length_of client.
  Proof.
    intros exists_.
    apply gap_nonnegative; [apply lawful | apply (something_opens rules) | apply (output_sites_exist rules) |].
    now apply (client_is_placed guesses).
  Qed.

  Lemma pays_nonnegative client : In client (clients space) -> 0 <= pays client.
  Proof.
    intros ?%length_nonnegative.
    apply (f_at_scale loop _ (length_of client)).
    lra.
  Qed.

  (** Within C', and within the other clients, no fractional choice of as many clients is cheaper than those served. *)
  Lemma served_are_cheapest group side extent :
    (forall client, In client group -> In client (clients space) /\ member client (remaining this) = side /\
      0 <= extent client <= 1) ->
    rational (length (common group (served output))) <= sum group extent ->
    sum (common group (served output)) pays <= sum group (fun client => extent client * pays client).
  Proof.
    intros members enough_extent.
    unfold common.
    rewrite sum_filter.
    apply cheapest_are_best; [| |now rewrite sum_count].
    - intros client (? & _ & ?)%members. auto using pays_nonnegative.
    - intros client other (? & ? & _)%members (? & ? & _)%members ?%member_iff unserved.
      apply (f_at_scale loop).
      split; [now apply length_nonnegative|].
      apply rules; try congruence.
      rewrite <- member_iff.
      congruence.
  Qed.

  Lemma value_within z :
    (forall client, In client (remaining this) -> 0 <= covered split now z client <= 1) ->
    rational (quota this) <= sum (remaining this) (covered split now z) ->
    value_on_remaining given this output <= sum (remaining this) (fun client =>
      covered split now z client * pays client).
  Proof.
    intros range covers.
    apply (served_are_cheapest _ true); [|now rewrite (served_of_remaining _ _ _ _ _ rules)].
    intros client real.
    rewrite member_iff.
    auto using (remaining_exist guesses client real).
  Qed.

  Lemma full_length client :
    In client (remaining this) -> full now client = true ->
      length_of client <= full_reach given * level_radius given (level now client).
  Proof.
    intros real is_full.
    destruct (full_client_is_near rules client real is_full) as (facility & is_open & near).
    eapply Qle_trans; [apply gap_le, is_open | exact near].
  Qed.

  (** A client that loses no facility of its ball pays no more than it was charged. *)
  Lemma undisturbed client :
    In client (remaining this) ->
    (forall copy, In copy fractional -> outer now client copy = true -> In (site split copy) (opened output)) ->
    covered split now y client * pays client <= share client.
  Proof.
    intros real kept_open. apply (share_pays_for loop); auto using full_length.
    { now apply length_nonnegative, (remaining_exist guesses). }
    intros copy inside in_ball%limited_is_outer.
    destruct (value_kinds loop copy inside) as [|[one|]]; [now left | right; apply gap_le ..]; auto.
    apply (in_opened rules).
    exists copy.
    unfold opens.
    now rewrite (proj2 (Qeq_bool_iff _ _) one).
  Qed.

  (** This covers an integral point, a lone fractional copy that opens, and two copies of one facility. *)
  Theorem no_increase :
    (forall copy, In copy fractional -> In (site split copy) (opened output)) ->
    value_on_remaining given this output <= charges given this split final.
  Proof.
    intros all_open.
    eapply Qle_trans; [apply (value_within y); [apply (covered_range loop) | apply (last_is_feasible loop)]|].
    apply sum_le. auto using undisturbed.
  Qed.

  Section Closing.
    Variable closed : nat.
    Hypotheses (is_fractional : In closed fractional) (stays_shut : ~ In (site split closed) (opened output)).
    Let closed_is_copy := fractional_is_copy closed is_fractional.

    Lemma chosen_is_opened copy : opened_copy final = Some copy -> In (site split copy) (opened output).
    Proof.
      intros chosen.
      apply (in_opened rules).
      exists copy.
      unfold opens.
      rewrite chosen, Nat.eqb_refl, orb_true_r.
      repeat split.
      now apply (@fractional_is_copy split final), (chosen_is_fractional rules).
    Qed.

    Lemma only_one_closes :
      sparsified given = true /\
      (forall copy, In copy fractional -> copy = closed \/ opened_copy final = Some copy) /\
      (forall copy, opened_copy final = Some copy -> @mates final copy closed).
    Proof.
      assert (not_chosen : opened_copy final <> Some closed) by now intros ?%chosen_is_opened.
      pose proof is_fractional as listed. unfold sparsified.
      destruct (last_outcome rules) as [none | copy ? lone _ _ | copy ? ? lone ->
        _ | copy other two _ _ same_balls kind].
      - now rewrite none in listed.
      - rewrite lone in listed. now destruct listed as [->|[]].
      - rewrite lone in *.
        repeat split; [|easy].
        simpl in *.
        intuition congruence.
      - rewrite two in listed.
        destruct listed as [->|[->|[]]]; [easy|].
        repeat split; [now destruct (restriction given) | | now intros ? [= <-]].
        intros each. rewrite two. intros [->|[->|[]]]; auto.
    Qed.

    Lemma has_star_unless_preselected facility :
      ~ In facility (preselected this) -> has_star given this facility = true.
    Proof.
      unfold has_star.
      rewrite (proj1 only_one_closes).
      now destruct (member_spec facility (preselected this)).
    Qed.

    (** J_1, and more: the whole star of the closed copy. *)
    Lemma closed_star : copy_star given this split (outer now) (remaining this) closed <= 2 * threshold given this.
    Proof.
      apply (stars_stay_bounded levels now y); [apply loop | assumption |].
      apply has_star_unless_preselected.
      now intros ?%(preselected_are_opened rules).
    Qed.

    (** C_1. The opened copy is not of a preselected facility, or the closed one would be of it too. *)
    Let gained (client : nat) : Q :=
      match opened_copy final with
      | Some copy => indicator (negb (full now client) && outer now client copy) * star_cost client (site split copy)
      | None => 0
      end.

    Lemma gained_are_cheap : sum (remaining this) gained <= (increase given - 3) * threshold given this.
    Proof.
      pose proof (threshold_nonnegative guesses).
      pose proof (limit_is_valid _ lawful) as limit.
      destruct only_one_closes as (sparse & _ & same_balls).
      unfold gained, increase, sparsified in *.
      destruct (opened_copy final) as [copy|] eqn:chosen, (restriction given); try easy;
        try (rewrite sum_zero by easy; lra).
      2: { rewrite sum_zero; [lra|].
           intros client ->%(all_are_full loop); [simpl; lra | easy]. }
      apply (chosen_is_fractional rules), fractional_is_copy in chosen as inside.
      eapply Qle_trans; [|apply (stars_stay_bounded levels now y copy); [apply loop | assumption |]].
      - apply sum_le.
        intros client real.
        pose proof (star_cost_nonnegative splits client copy real inside).
        destruct (full now client), (outer now client copy); simpl; lra.
      - apply has_star_unless_preselected.
        intros preselected.
        pose proof (last_invariant loop) as holds.
        specialize (same_balls copy eq_refl _ (virtuals_stay _ holds _ preselected)).
        rewrite (proj1 (virtuals_keep _ holds _)) in same_balls.
        unfold copies_of in same_balls.
        rewrite Nat.eqb_refl in same_balls.
        apply eq_sym, Nat.eqb_eq in same_balls.
        apply stays_shut.
        rewrite same_balls.
        now apply (preselected_are_opened rules).
    Qed.

    (** J_2: the full clients whose star cost at the closed copy does not pay for their new connection. *)
    Let is_close (client : nat) : bool :=
      full now client
        && (star_scale given * distance space client (site split closed) <? scale this * length_of client).

    Lemma close_are_cheap :
      sum (remaining this) (fun client => indicator (is_close client) * pays client) <= threshold given this.
    Proof.
      pose proof (proj1 only_one_closes) as sparse. rewrite <- sum_filter.
      apply (close_clients_are_cheap guesses (scale_is_allowed _ _ _ _ _ rules) _ (site split closed));
        auto using (something_opens rules), (output_sites_exist rules), (site_is_facility splits).
      intros client (real & (is_full & ?%less_iff)%andb_true_iff)%filter_In.
      split; [assumption|].
      pose proof (full_length client real is_full).
      pose proof (level_within_reach levels now y client (end_is_reached _ _ _ _ loop) sparse real).
      pose proof (full_reach_large lawful). pose proof (sigma_is_small lawful).
      rewrite <- (Qmult_1_l (reach _ _ _)), <- (sigma_spec lawful).
      assert (length_of client <= tau given * full_reach given * reach given this client) by nra.
      nra.
    Qed.

    (** A partial client's ball holds less than a unit, so the only copy in it that can open is the chosen one. *)
    Lemma partial_coverage client :
      In client (remaining this) -> full now client = false ->
      covered split now rounded client == match opened_copy final with Some copy =>
        indicator (outer now client copy) | None => 0 end.
    Proof.
      intros loose%(balls_are_loose loop) partial.
      unfold covered, limited in *.
      rewrite partial in *.
      assert (not_one : forall copy, In copy copies -> outer now client copy = true -> (y copy =? 1) = false).
      { intros copy inside in_ball.
        pose proof (value_le_mass y _ copy (last_nonnegative loop) inside in_ball).
        cases; [lra | easy]. }
      pose proof (chosen_is_fractional rules) as listed.
      unfold LastStep.rounded, opens.
      destruct (opened_copy final) as [chosen|].
      - rewrite <- mass_unit by now apply (@fractional_is_copy split final), listed.
        apply mass_eq.
        intros copy ? ?.
        now rewrite not_one.
      - apply mass_zero. intros copy ? ?. now rewrite not_one.
    Qed.

    Lemma client_by_client client :
      In client (remaining this) ->
      covered split now rounded client * pays client
      <= share client + gained client + indicator (outer now client closed) * star_cost client (site split closed)
         + indicator (is_close client) * pays client.
    Proof.
      intros real.
      pose proof (remaining_exist guesses _ real) as is_client.
      pose proof (share_nonnegative loop client real).
      pose proof (star_cost_nonnegative splits client closed real closed_is_copy).
      pose proof (pays_nonnegative client is_client).
      pose proof (length_nonnegative client is_client).
      pose proof (scale_positive levels).
      unfold is_close, gained.
      destruct (full now client) eqn:is_full; cbn [negb andb indicator].
      - assert (stays : outer now client closed = false -> covered split now y client * pays client <= share client).
        { intros absent. apply undisturbed; [assumption|].
          intros copy [->|chosen]%(proj1 (proj2 only_one_closes)) ?; [congruence | now apply chosen_is_opened]. }
        assert (far : scale this * length_of client <= star_scale given * distance space client (site split closed) ->
                      pays client <= star_cost client (site split closed)) by (apply (f_monotone guesses); nra).
        unfold covered in *. rewrite is_full in *.
        destruct (opened_copy final), (outer now client closed); try specialize (stays eq_refl); cases; lra.
      - rewrite partial_coverage by assumption.
        pose proof (indicator_range (outer now client closed)).
        destruct (opened_copy final) as [copy|] eqn:chosen; [|nra].
        assert (pays client <= star_cost client (site split copy));
          [|pose proof (indicator_range (outer now client copy)); nra].
        pose proof (gap_le space _ (client_place space client) _ (chosen_is_opened copy chosen)).
        pose proof (scale_below_auxiliary levels).
        pose proof (tau_range _ lawful).
        assert (scale this <= star_scale given).
        { eapply Qle_trans; [|apply guesses].
          rewrite (extended_is_tau_times_auxiliary levels).
          nra. }
        apply (f_monotone guesses); [nra | apply product_le; split; auto; lra].
    Qed.

    Lemma increase_when_closing :
      value_on_remaining given this output <= charges given this split final + increase given * threshold given this.
    Proof.
      eapply Qle_trans; [apply (value_within rounded); [|apply (rounded_covers rules)]|].
      - intros client real.
        destruct (full now client) eqn:is_full; [unfold covered; now rewrite is_full|].
        rewrite partial_coverage by assumption.
        destruct (opened_copy final); [apply indicator_range | easy].
      - eapply Qle_trans; [apply sum_le, client_by_client|]. rewrite !sum_add.
        pose proof gained_are_cheap.
        pose proof closed_star.
        pose proof close_are_cheap.
        unfold charges, copy_star in *.
        lra.
    Qed.
  End Closing.

  Theorem increase_is_small :
    value_on_remaining given this output <= charges given this split final + increase given * threshold given this.
  Proof.
    destruct (find (fun copy => negb (member (site split copy) (opened output))) fractional) as [closed|] eqn:search.
    - apply find_some in search as (is_fractional & shut).
      read shut.
      now apply (increase_when_closing closed).
    - eapply Qle_trans; [apply no_increase; now intros copy ?%(find_none _ _ search)%negb_false_iff%member_iff|].
      pose proof (threshold_nonnegative guesses).
      unfold increase.
      destruct (restriction given); lra.
  Qed.
End Increase.
