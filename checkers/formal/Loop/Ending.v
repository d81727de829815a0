(** * Lemma 20, second half, and Lemma 21: the last point serves m' clients cheaply *)

From Okverify Require Export Loop.Fractions.

Section Ending.
  Context {given : instance} {this : run} {split : splitting} {final :
    ending} (rules : follows_loop given this split final).
  Notation copies := (copies split).
  Notation mass := (mass split).
  Notation radius := (level_radius given).
  Notation copy_distance := (copy_distance given split).
  Notation now := (last_state final).
  Notation y := (last_point final).
  Notation limited := (limited split now).
  Notation share := (share given this split).
  Let levels := levels_hold _ _ _ _ rules.
  Let splits := splitting_holds _ _ _ levels.
  Let guesses := guesses_hold _ _ _ splits.
  Let lawful := instance_is_valid _ _ guesses.
  Let holds := last_invariant rules.

  Definition within_full_reach (client copy : nat) : bool :=
    copy_distance client copy <=? full_reach given * radius (level now client).

  Theorem unit_within_reach client : In client (remaining this) -> full now client = true ->
    1 <= mass y (within_full_reach client).
  Proof.
    intros real is_full.
    destruct (core_ball_within_reach levels holds client real is_full) as (holder & in_core & near).
    rewrite <- (core_is_filled _ _ _ _ _ (last_is_feasible rules) _ in_core).
    apply mass_subset; [apply (last_nonnegative rules)|].
    intros copy ? ?. now apply Qle_bool_iff, near.
  Qed.

  Lemma limited_is_outer client copy : limited client copy = true -> outer now client copy = true.
  Proof. unfold Loop.limited, inner. destruct (full now client); [now intros ?%andb_true_iff | easy]. Qed.

  Lemma limited_is_near client copy :
    In client (remaining this) -> In copy copies -> limited client copy = true ->
    0 <= copy_distance client copy <= radius (level_of split client copy).
  Proof.
    intros real inside in_ball%limited_is_outer.
    split; [now apply (copy_distance_nonnegative splits)|].
    apply levels; auto. now apply holds.
  Qed.

  Lemma f_at_scale short long : 0 <= short <= long -> 0 <= f this (scale this * short) <= f this (scale this * long).
  Proof.
    intros.
    pose proof (scale_positive levels).
    split; [apply (f_nonnegative guesses) | apply (f_monotone guesses)]; nra.
  Qed.

  Lemma rest_price client : auxiliary_scale given this * radius (level now client)
    == scale this * (full_reach given * radius (level now client)).
  Proof. unfold auxiliary_scale. lra. Qed.

  (** ** The assignment

      A client takes all of its limited ball. A full one takes the rest evenly from the other copies within its
      reach. *)

  Let spare (client copy : nat) : bool := within_full_reach client copy && negb (limited client copy).
  Let rest (client : nat) : Q := indicator (full now client) * (1 - mass y (limited client)).

  Lemma spare_suffices client :
    In client (remaining this) ->
    let part := rest client / mass y (spare client) in 0 <= part <= 1 /\ mass y (spare client) * part == rest client.
  Proof.
    intros real.
    unfold rest.
    destruct (full now client) eqn:is_full; [|unfold Qdiv; simpl; lra].
    pose proof (unit_within_reach client real is_full) as reaches.
    rewrite (mass_divide _ _ (limited client)) in reaches.
    assert (mass y (fun copy => within_full_reach client copy && limited client copy) <= mass y (limited client)).
    { apply mass_subset; [apply (last_nonnegative rules) | now intros copy _ ?%andb_true_iff]. }
    fold (spare client) in reaches.
    pose proof (balls_are_loose rules client real).
    cbn [indicator].
    repeat split; [apply Qle_shift_div_l | apply Qle_shift_div_r | field]; lra.
  Qed.

  Definition assignment (client copy : nat) : Q :=
    indicator (limited client copy) * y copy
      + indicator (spare client copy) * y copy * (rest client / mass y (spare client)).

  Lemma assignment_covers client : In client (remaining this) ->
    sum copies (assignment client) == covered split now y client.
  Proof.
    intros (_ & enough_spare)%spare_suffices.
    unfold assignment.
    rewrite sum_add, sum_scale_right.
    fold (mass y (limited client)) (mass y (spare client)).
    rewrite enough_spare.
    unfold rest, covered, Loop.limited. destruct (full now client); simpl; lra.
  Qed.

  Lemma covered_range client : In client (remaining this) -> 0 <= covered split now y client <= 1.
  Proof.
    intros loose%(balls_are_loose rules).
    unfold covered, Loop.limited in *.
    destruct (full now client); [lra|].
    split; [apply mass_nonnegative; auto using (last_nonnegative rules) | lra].
  Qed.

  Lemma assignment_is_feasible : is_assignment this split final assignment.
  Proof.
    constructor.
    - intros client copy (part & _)%spare_suffices nonnegative%(last_nonnegative rules).
      unfold assignment.
      set (fraction := _ / _) in *.
      unfold spare.
      destruct (limited client copy), (within_full_reach client copy); simpl; nra.
    - intros client real.
      rewrite assignment_covers by assumption.
      now apply covered_range.
    - rewrite (sum_eq _ _ _ assignment_covers). apply (last_is_feasible rules).
  Qed.

  Lemma assignment_within_share client :
    In client (remaining this) ->
    sum copies (fun copy => assignment client copy * f this (scale this * copy_distance client copy))
      <= share (scale this) now y client.
  Proof.
    intros real.
    destruct (spare_suffices client real) as (range & enough_spare).
    unfold Loop.share.
    fold (rest client).
    rewrite <- enough_spare, rest_price, <- Qmult_assoc, <- mass_scale.
    unfold Loop.mass at 1 2.
    rewrite <- sum_add.
    apply sum_le.
    intros copy inside.
    unfold assignment.
    set (part := _ / _) in *.
    pose proof (last_nonnegative rules copy inside).
    unfold spare at 1 2.
    destruct (limited client copy) eqn:in_ball; rewrite ?andb_false_r, ?andb_true_r; cbn [indicator].
    - pose proof (f_at_scale _ _ (limited_is_near client copy real inside in_ball)).
      nra.
    - destruct (within_full_reach client copy) eqn:near; cbn [indicator]; [apply Qle_bool_iff in near | lra].
      pose proof (f_at_scale _ _ (conj (copy_distance_nonnegative splits client copy real inside) near)).
      assert (0 <= y copy * part) by nra. nra.
  Qed.

  Lemma assignment_within_charges : assignment_cost given this split assignment <= charges given this split final.
  Proof. apply sum_le, assignment_within_share. Qed.

  Lemma charges_within_first_value : charges given this split final <= lp_value given this (service this).
  Proof.
    eapply Qle_trans; [|apply (reached_is_cheap levels now y), rules].
    apply sum_le.
    intros client real.
    apply Qplus_le_l, mass_le.
    intros copy inside in_ball.
    rewrite !(Qmult_comm (y copy)).
    apply Qmult_le_compat_r; [|now apply (last_nonnegative rules)].
    pose proof (limited_is_near client copy real inside in_ball).
    pose proof (scale_below_auxiliary levels).
    apply (f_monotone guesses); nra.
  Qed.

  (** A client that has an open facility as near as every copy in its limited ball, and within its reach if it is full,
      pays no more than its share. *)
  Lemma share_pays_for client length :
    In client (remaining this) -> 0 <= length ->
    (forall copy, In copy copies -> limited client copy = true -> y copy == 0 \/ length <= copy_distance client copy) ->
    (full now client = true -> length <= full_reach given * radius (level now client)) ->
    covered split now y client * f this (scale this * length) <= share (scale this) now y client.
  Proof.
    intros real nonnegative nearer reaches.
    unfold Loop.share.
    rewrite rest_price.
    assert (in_ball : mass (fun copy => y copy * f this (scale this * length)) (limited client)
                   <= mass (fun copy =>
                     y copy * f this (scale this * radius (level_of split client copy))) (limited client)).
    { apply mass_le.
      intros copy inside in_ball.
      destruct (nearer copy inside in_ball) as [->|?]; [lra|].
      pose proof (limited_is_near client copy real inside in_ball).
      pose proof (last_nonnegative rules copy inside).
      pose proof (f_at_scale length (radius (level_of split client copy)) ltac:(lra)).
      nra. }
    rewrite mass_scale in in_ball.
    pose proof (balls_are_loose rules client real).
    unfold covered, Loop.limited in *.
    destruct (full now client); cbn [indicator]; [|lra].
    pose proof (f_at_scale _ _ (conj nonnegative (reaches eq_refl))).
    nra.
  Qed.

  Lemma share_nonnegative client : In client (remaining this) -> 0 <= share (scale this) now y client.
  Proof.
    intros real.
    eapply Qle_trans; [|apply (share_pays_for client 0 real (Qle_refl 0))].
    - pose proof (covered_range client real).
      pose proof (f_at_scale 0 0 ltac:(lra)).
      nra.
    - intros copy inside _. right. now apply (copy_distance_nonnegative splits).
    - intros _. pose proof (full_reach_large lawful).
      pose proof (level_radius_nonnegative lawful _ (proj1 (levels_fall _ holds client real))).
      nra.
  Qed.
End Ending.
