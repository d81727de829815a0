(** * The statements of the paper, gathered from the stages *)

From Okverify Require Export Loop.Headlines.

Section Statements.
  Context {given : instance} {this : run} {split : splitting} {final : ending} {output : solution}.
  Notation copies := (copies split).
  Notation mass := (mass split).

  Lemma lemma_16 :
    follows_splitting given this split ->
    (forall copy, In copy copies -> 0 <= volume split copy <= 1) /\
    (forall client copy, sparsified given = true -> In client (remaining this) -> In copy copies ->
       first_ball split client copy = true -> copy_distance given split client copy <= reach given this client) /\
    ((forall client, In client (remaining this) -> mass (volume split) (first_ball split client) <= 1) /\
     rational (quota this) <= sum (remaining this) (fun client => mass (volume split) (first_ball split client))) /\
    within_limits given (by_facility split (volume split)) /\
    (forall facility, In facility (preselected this) -> by_facility split (volume split) facility == 1) /\
    (forall copy, In copy copies -> has_star given this (site split copy) = true ->
       copy_star given this split (first_ball split) (remaining this) copy <= 2 * threshold given this).
  Proof.
    intros rules.
    exact (conj (volume_range rules) (conj (ball_within_reach rules) (conj (balls_cover_enough rules)
      (conj (first_copies_fit rules) (conj (preselected_stay_open rules) (stars_are_bounded rules)))))).
  Qed.

  Lemma lemma_16_value :
    follows_rules given this -> follows_splitting given this split ->
    sum (remaining this) (fun client =>
      mass (fun copy => volume split copy * f this (extended_scale given this * copy_distance given split client copy))
        (first_ball split client))
    <= extended_scale given this / star_scale given * remaining_sum given this.
  Proof.
    intros first rules.
    rewrite (balls_keep_the_value rules).
    now apply lemma_15.
  Qed.

  Lemma lemma_20 :
    follows_loop given this split final ->
    (length (fractional split final) <= 2)%nat /\
    forall client, In client (remaining this) -> full (last_state final) client = true ->
      1 <= mass (last_point final) (fun copy =>
        copy_distance given split client copy
          <=? full_reach given * level_radius given (level (last_state final) client)).
  Proof. intros rules. exact (conj (at_most_two_are_fractional rules) (unit_within_reach rules)). Qed.

  Lemma lemma_21 :
    follows_rules given this -> follows_loop given this split final ->
    within_limits given (by_facility split (last_point final)) /\
    (exists x, is_assignment this split final x /\
      assignment_cost given this split x <= charges given this split final) /\
    charges given this split final <= extended_scale given this / star_scale given * remaining_sum given this.
  Proof.
    intros first rules. split; [apply (last_is_feasible rules)|]. split.
    - eexists.
      exact (conj (assignment_is_feasible rules) (assignment_within_charges rules)).
    - exact (Qle_trans _ _ _ (charges_within_first_value rules) (lemma_15 first)).
  Qed.

  Lemma last_step multiple :
    follows_last_step given this split final output -> increase given = multiple ->
    feasible given output /\
    value_on_remaining given this output <= charges given this split final + multiple * threshold given this.
  Proof. intros rules <-. exact (conj (output_is_feasible rules) (increase_is_small rules)). Qed.

  Lemma ratios :
    follows_algorithm given this split final output ->
    feasible given output /\
    (scale this == paper_scale given -> cost given output <= paper_ratio given * cost given (reference this)).
  Proof.
    intros rules.
    exact (conj (output_is_feasible (last_step_holds _ _ _ _ _ rules)) (within_paper_ratio rules)).
  Qed.
End Statements.

(** The rules' conditions on lambda can be met, whatever the parameters. *)
Lemma paper_scale_is_usable given :
  valid given -> 0 < paper_scale given <= largest_scale given /\ largest_scale given / sigma given <= star_scale given.
Proof.
  intros lawful.
  pose proof (sigma_is_small lawful).
  pose proof (delta_range _ lawful).
  repeat split.
  - assert (0 < delta given * sigma given) by nra. unfold paper_scale.
    destruct (restriction given); [| |lra]; (apply Qmult_lt_0_compat; [|apply Q.min_glb_lt]); try apply Qlt_shift_div_l;
      nra.
  - now apply paper_scale_is_allowed.
  - apply Qle_shift_div_r; [lra|].
    pose proof (star_scale_range _ lawful).
    destruct (restriction given) eqn:kind.
    + destruct (robust_scale lawful _ _ kind (Qle_refl _)) as (unit & ? & ? & ? & _).
      assert (0 < delta given * unit) by nra.
      assert (delta given * unit <= sigma given) by nra.
      nra.
    + destruct (knapsack_scale lawful _ _ _ kind (Qle_refl _)).
      unfold star_scale.
      rewrite kind.
      nra.
    + unfold largest_scale, paper_scale, star_scale. rewrite kind. lra.
Qed.

Lemma rules_unfold given this split final output :
  follows_algorithm given this split final output ->
  valid given /\ feasible given (reference this) /\ is_right_guess given (reference this) (guessed this) /\
  follows_sparsification given this /\ follows_guesses given this /\ follows_rules given this /\
  follows_splitting given this split /\ follows_levels given this split /\
  reached given this split (last_state final) (last_point final) /\
  follows_loop given this split final /\ follows_last_step given this split final output.
Proof.
  intros [first last].
  pose proof (guesses_are_followed _ _ first) as guesses.
  pose proof (sparsification_rules _ _ guesses) as sparsification.
  pose proof (loop_holds _ _ _ _ _ last) as loop.
  pose proof (levels_hold _ _ _ _ loop) as levels.
  pose proof (end_is_reached _ _ _ _ loop).
  pose proof (splitting_holds _ _ _ levels).
  pose proof sparsification as [? ? ? _].
  tauto.
Qed.
