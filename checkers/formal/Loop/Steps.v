(** * Lemmas 17 and 19 and Property 18: the loop, at its start and at every step *)

From Okverify Require Export Loop.Invariant.

Section Steps.
  Context {given : instance} {this : run} {split : splitting} (rules : follows_levels given this split).
  Notation copies := (copies split).
  Notation mass := (mass split).
  Notation radius := (level_radius given).
  Notation first_state := (first_state given this split).
  Notation feasible := (auxiliary_feasible given this split).
  Notation objective := (objective given this split).
  Notation reached := (reached given this split).
  Let splits := splitting_holds _ _ _ rules.
  Let guesses := guesses_hold _ _ _ splits.
  Let lawful := instance_is_valid _ _ guesses.

  Lemma scale_positive : 0 < scale this.
  Proof. apply guesses. Qed.

  Lemma scale_below_auxiliary : 0 < scale this < auxiliary_scale given this.
  Proof.
    pose proof scale_positive.
    pose proof (full_reach_large lawful).
    unfold auxiliary_scale.
    nra.
  Qed.

  Lemma extended_is_tau_times_auxiliary : extended_scale given this == tau given * auxiliary_scale given this.
  Proof.
    pose proof (tau_range _ lawful).
    unfold extended_scale, auxiliary_scale, sigma, full_reach.
    field.
    lra.
  Qed.

  (** ** Lemma 19 *)

  Lemma start_is_feasible : feasible first_state (volume split).
  Proof.
    constructor.
    - intros ? (facility & <- & chosen)%in_map_iff.
      destruct (virtuals_keep _ (invariant_at_first rules) facility) as (-> & _).
      now apply (preselected_stay_open splits).
    - apply (volume_range splits).
    - intros client real.
      unfold limited.
      cbn [full Loop.first_state].
      rewrite (first_outer rules) by assumption.
      now apply (balls_cover_enough splits).
    - apply (first_copies_fit splits).
    - eapply Qle_trans; [apply (balls_cover_enough splits)|].
      apply sum_le.
      intros client real.
      unfold covered. rewrite (first_outer rules) by assumption. apply Qle_refl.
  Qed.

  Lemma start_is_cheap : objective first_state (volume split) <= lp_value given this (service this).
  Proof.
    rewrite <- (balls_keep_the_value splits). apply sum_le. intros client real.
    unfold share, limited.
    rewrite (first_outer rules) by assumption.
    cbn [full Loop.first_state indicator].
    rewrite !Qmult_0_l, Qplus_0_r. apply mass_le. intros copy inside in_ball.
    rewrite !(Qmult_comm (volume split copy)).
    apply Qmult_le_compat_r; [|now apply (volume_nonnegative splits)].
    pose proof (copy_level_is_close rules client copy real inside in_ball).
    pose proof (level_radius_nonnegative lawful _ (copy_level_is_real rules client copy real inside in_ball)).
    pose proof scale_below_auxiliary.
    rewrite extended_is_tau_times_auxiliary.
    apply (f_monotone guesses); nra.
  Qed.

  (** ** Lemma 17 *)

  Section Move.
    Context {now : state} {y : nat -> Q} {client :
      nat} (holds : @invariant given this split now) (due : is_due this split now y client).
    Notation next := (move split now client).

    Lemma moved_limited copy :
      limited split next client copy = limited split now client copy
        && (level_of split client copy <? level next client)%Z.
    Proof.
      unfold limited at 1.
      rewrite moved_full.
      unfold inner at 1.
      now rewrite moved_outer.
    Qed.

    Lemma unmoved_limited other : other <> client -> limited split next other = limited split now other.
    Proof.
      intros (same_outer & same_level & same_full)%(unmoved (split := split) (now := now)).
      unfold limited, inner.
      now rewrite same_outer, same_level, same_full.
    Qed.

    Lemma move_keeps_feasible : feasible now y -> feasible next y.
    Proof.
      intros old. destruct due as (real & tight). constructor; try apply old.
      - intros holder [->|((-> & _)%(unmoved (split := split) (now := now)) & ?)]%new_core;
          [now rewrite moved_outer | now apply old].
      - intros other ?.
        destruct (Nat.eq_dec other client) as [->| ->%unmoved_limited]; [|now apply old].
        rewrite <- tight.
        apply mass_subset; [apply old|].
        intros copy _.
        rewrite moved_limited.
        now intros (? & _)%andb_true_iff.
      - eapply Qle_trans; [apply old|].
        apply sum_le.
        intros other _.
        unfold covered.
        destruct (Nat.eq_dec other client) as [->|(-> & _ & ->)%(unmoved (split := split) (now := now))]; [|lra].
        rewrite moved_full.
        unfold limited in tight.
        destruct (full now client); lra.
    Qed.

    (** The copies that leave the limited ball lie at exactly the new level, and the client pays for them as its
        rest. *)
    Lemma move_keeps_objective : objective next y == objective now y.
    Proof.
      apply sum_eq.
      intros other _.
      unfold share.
      destruct (Nat.eq_dec other client) as [->|different].
      2: { rewrite unmoved_limited by assumption.
           now destruct (unmoved (split := split) (now := now) _ different) as (_ & -> & ->). }
      pose proof (proj2 due) as tight.
      rewrite moved_full, tight, !(mass_same_set _ _ _ (fun copy _ => moved_limited copy)).
      set (stays := fun copy => (level_of split client copy <? level next client)%Z).
      rewrite (mass_divide _ _ stays) in tight.
      rewrite (mass_divide _ (limited split now client) stays).
      rewrite (mass_eq _ (fun copy => y copy * f this (auxiliary_scale given this * radius (level next client)))
                 (fun copy => _ && negb (stays copy))), mass_scale.
      - unfold stays in *. cbn [indicator]. nra.
      - intros copy inside (in_ball & rim%negb_true_iff%Z.ltb_ge)%andb_true_iff.
        apply (new_ball holds due) in in_ball as (_ & lower); [|assumption].
        now rewrite (Z.le_antisymm _ _ lower rim).
    Qed.

    Lemma move_uses_room : moves_left this next == moves_left this now - 1.
    Proof.
      unfold moves_left.
      rewrite <- (sum_single _ client (fun _ => 1) (remaining_distinct guesses) (proj1 due)), <- sum_sub.
      apply sum_eq. intros other _.
      destruct (Nat.eqb_spec other client) as [->|(_ & -> & ->)%(unmoved (split := split) (now := now))]; [|simpl; lra].
      rewrite moved_full, moved_level.
      destruct (full now client); rewrite ?Z.sub_add, ?inject_Z_plus; simpl; unfold inject_Z; lra.
    Qed.
  End Move.

  Lemma reached_is_feasible now y : reached now y -> feasible now y.
  Proof. induction 1 as [|? ? ? _ _ []|]; eauto using start_is_feasible, move_keeps_feasible. Qed.

  Lemma each_step_keeps_the_point now y :
    reached now y ->
    (forall client, is_due this split now y client ->
       feasible (move split now client) y /\ objective (move split now client) y == objective now y) /\
    (forall next, is_optimal_vertex given this split now next -> objective now next <= objective now y).
  Proof.
    intros path.
    pose proof (reached_is_feasible _ _ path).
    pose proof (invariant_holds rules _ _ path).
    split.
    - auto using move_keeps_feasible, move_keeps_objective.
    - intros next solved. now apply solved.
  Qed.

  Lemma reached_is_cheap now y : reached now y -> objective now y <= lp_value given this (service this).
  Proof.
    induction 1 as [|now y next path IH solved|now y client path IH due]; [apply start_is_cheap | ..];
      destruct (each_step_keeps_the_point _ _ path) as (moving & solving).
    - specialize (solving _ solved). lra.
    - destruct (moving _ due). lra.
  Qed.

  Lemma loop_ends now y :
    reached now y ->
    0 <= moves_left this now /\
    forall client, is_due this split now y client -> moves_left this (move split now client) == moves_left this now - 1.
  Proof.
    intros holds%(invariant_holds rules).
    split; [|intros client; apply move_uses_room].
    apply sum_nonnegative. intros client range%(levels_fall _ holds).
    assert (0 <= inject_Z (level now client + 1)) by (unfold Qle; simpl; lia).
    pose proof (indicator_range (negb (full now client))). lra.
  Qed.

  (** ** Property 18 *)

  Lemma level_within_reach now y client :
    reached now y -> sparsified given = true -> In client (remaining this) ->
    radius (level now client) <= tau given * reach given this client.
  Proof.
    intros holds%(invariant_holds rules) sparse real.
    eapply Qle_trans; [|now apply (first_level_within_reach rules)].
    now apply (radius_monotone lawful), holds.
  Qed.

  Lemma stars_stay_bounded now y copy :
    reached now y -> In copy copies -> has_star given this (site split copy) = true ->
    copy_star given this split (outer now) (remaining this) copy <= 2 * threshold given this.
  Proof.
    intros holds%(invariant_holds rules) inside starred.
    eapply Qle_trans; [|apply (stars_are_bounded splits copy inside starred)].
    apply sum_le.
    intros client real.
    apply Qmult_le_compat_r; [|now apply (star_cost_nonnegative splits)].
    destruct (outer now client copy) eqn:in_ball; [|apply indicator_range].
    apply holds in in_ball as (-> & _); auto using Qle_refl.
  Qed.

  Lemma property_18 now y :
    reached now y ->
    (forall facility, In facility (preselected this) -> In (virtual given facility) (core now)) /\
    (forall holder, In holder (core now) ->
       In holder (map (virtual given) (preselected this)) \/ In holder (remaining this) /\ full now holder = true) /\
    (forall holder other, In holder (core now) -> In other (core now) ->
       meets split (outer now holder) (outer now other) = true -> holder = other) /\
    (forall client, In client (remaining this) -> sparsified given = true ->
       radius (level now client) <= tau given * reach given this client) /\
    (forall client, In client (remaining this) -> (-1 <= level now client)%Z) /\
    (forall copy, In copy copies -> has_star given this (site split copy) = true ->
       copy_star given this split (outer now) (remaining this) copy <= 2 * threshold given this).
  Proof.
    intros path.
    pose proof (invariant_holds rules _ _ path) as holds.
    repeat split.
    - apply holds.
    - intros holder in_core.
      destruct (core_holds _ holds _ in_core) as [real|(facility & chosen & ->)].
      + right. split; [|apply holds]; assumption.
      + left. now apply in_map.
    - intros holder other ? ? (copy & ? & ? & ?)%meets_iff.
      now apply (core_is_disjoint _ holds _ _ copy).
    - eauto using level_within_reach.
    - apply holds.
    - eauto using stars_stay_bounded.
  Qed.
End Steps.
