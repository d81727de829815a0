(** * The ratios at the parameters of the paper *)

From Okverify Require Export Loop.Ratio.

Lemma formula_grows stretch increase lambda rho most_rho first second recovery most_first most_second most_recovery :
  0 <= stretch -> 0 <= increase -> 0 < lambda -> 0 <= rho <= most_rho ->
  0 <= first <= most_first -> 0 <= second <= most_second -> recovery <= most_recovery ->
  (stretch + increase * rho / lambda) * first * second + recovery / lambda
  <= (stretch + increase * most_rho / lambda) * most_first * most_second + most_recovery / lambda.
Proof.
  intros ? ? inverse%Qinv_lt_0_compat ? ? ? ?.
  unfold Qdiv.
  apply Qplus_le_compat; [|nra].
  assert (0 <= increase * rho <= increase * most_rho) by nra.
  assert (0 <= stretch + increase * rho * / lambda <= stretch + increase * most_rho * / lambda) by nra.
  apply product_le; [split; [apply Qmult_le_0_compat; lra | now apply product_le] | assumption].
Qed.

(** Compares two numbers. Coq's default way of computing is far too slow on these. *)
Ltac by_value := vm_compute; (reflexivity || discriminate).

Section Headlines.
  Context {given : instance} {this : run} {split : splitting} {final : ending} {output : solution}.
  Context (rules : follows_algorithm given this split final output) (at_tau : tau given = 20 # 11).
  Notation reference_cost := (cost given (reference this)).
  Let lawful := instance_is_valid _ _ (guesses_are_followed _ _ (first_stages_hold _ _ _ _ _ rules)).
  Let epsilon_is_small := epsilon_range _ lawful.
  Let rho_is_small := rho_range _ lawful.

  Ltac evaluate kind at_delta :=
    unfold paper_ratio, ratio_from, paper_scale, increase, star_scale, sigma;
    rewrite kind, at_tau, at_delta.

  Theorem robust_headline most :
    restriction given = Count most -> scale this == paper_scale given ->
    delta given = 81765 # 100000 -> epsilon given <= 1 # 7170 -> rho given <= 1 # 7170 ->
    cost given output <= 127 * reference_cost.
  Proof.
    intros kind at_scale at_delta ? ?.
    apply (within_headline rules _ _ (within_paper_ratio rules at_scale)).
    evaluate kind at_delta.
    eapply Qle_trans; [apply formula_grows with (most_rho := 1 # 7170)
      (most_first := 1 + (1 # 7170)) (most_second := 1 + 8 * (1 # 7170)) (most_recovery := 1 + 4 * (1 # 7170)) |];
      [by_value | by_value | by_value | lra .. | by_value].
  Qed.

  Theorem matroid_headline rank :
    restriction given = Matroid rank -> scale this == paper_scale given -> epsilon given <= 1 # 58800 ->
    cost given output <= (198 # 10) * reference_cost.
  Proof.
    intros kind at_scale ?.
    apply (within_headline rules _ _ (within_paper_ratio rules at_scale)).
    unfold paper_ratio, ratio_from, paper_scale. rewrite kind. unfold Qdiv.
    setoid_replace (/ sigma given) with (980 # 99) by (unfold sigma; now rewrite at_tau).
    lra.
  Qed.

  Theorem knapsack_headline price budget :
    restriction given = Budget price budget -> scale this == paper_scale given ->
    delta given = 2 # 3 -> epsilon given <= 1 # 76969 -> rho given <= 1 # 76969 ->
    cost given output <= (416 # 10) * reference_cost.
  Proof.
    intros kind at_scale at_delta ? ?.
    apply (within_headline rules _ _ (within_paper_ratio rules at_scale)).
    evaluate kind at_delta.
    eapply Qle_trans; [apply formula_grows with (most_rho := 1 # 76969)
      (most_first := 1 + (1 # 76969)) (most_second := 1 + 8 * (1 # 76969)) (most_recovery := 1 + 4 * (1 # 76969)) |];
      [by_value | by_value | by_value | lra .. | by_value].
  Qed.
End Headlines.
