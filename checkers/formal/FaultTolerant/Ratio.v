(** * Theorems 9 and 12 *)

From Okverify Require Export FaultTolerant.Core FaultTolerant.Relaxation.

Section Ratio.
  Context {problem : instance} {this : run} (rounding : follows_rounding problem this).

  Local Instance lawful : valid problem := instance_is_valid _ _ rounding.
  Local Instance splitting : follows_splitting problem this := splitting_rules _ _ rounding.
  Local Instance bundling : follows_algorithm_2 problem this := bundling_rules _ _ rounding.
  Local Instance filtering : follows_filtering problem this := filtering_rules _ _ rounding.
  Local Instance laminar : follows_algorithm_3 problem this := laminar_rules _ _ rounding.
  Local Instance decomposed : decomposes problem this (outcomes this) := distribution_rules _ _ rounding.

  Local Notation expect := (mean (outcomes this)).
  Local Notation terms := (terms_of (guessed this)).

  Theorem outcomes_are_feasible result : In result (outcomes this) -> feasible problem (opened_by result).
  Proof.
    intros possible.
    pose proof (outcomes_integral _ _ _ decomposed result possible) as integral.
    constructor.
    - apply integral.
    - intros facility (copy & <- & ?)%in_map_iff.
      now apply site_exists, integral.
    - unfold opened_by. now rewrite map_length, (exactly_k _ _ _ integral).
    - intros. now apply outcome_opens_enough.
  Qed.

  Variables threshold_factor expectation_factor : Q.
  Hypotheses (threshold_large : 155.8 <= threshold_factor) (expectation_large : 155.8 <= expectation_factor).

  (** Only l clients pay the certain part of Lemma 8 in Top-l, while all may pay the random part. *)
  Lemma mean_top_is_small each :
    In each terms -> (position each <= n)%nat -> 0 <= threshold each ->
    expect (fun result => top (position each) (service_costs (opened_by result)))
    <= (3 + expectation_factor) * limit (solved this) (position each)
      + threshold_factor * (rational (position each) * threshold each).
  Proof.
    intros inside range cutoff_nonnegative.
    pose proof (row_truncated _ _ _ (point_is_feasible _ _ rounding) each inside) as truncated_row.
    pose proof (row_dearest _ _ _ (point_is_feasible _ _ rounding) each inside) as dearest_row.
    rewrite top_eq_bound in dearest_row by now rewrite map_length, below_length.
    set (level := largest _ _) in dearest_row.
    unfold top_bound in dearest_row.
    rewrite sum_map in dearest_row.
    pose (raised := 3 * level + threshold_factor * threshold each).
    eapply Qle_trans.
    { apply mean_le.
      intros result _.
      apply (top_le_bound _ _ raised).
      now rewrite service_costs_length. }
    unfold top_bound, service_costs. rewrite mean_add, mean_constant.
    enough (excess : expect (fun result =>
      sum (map (service_cost (opened_by result)) (below n)) (fun value => positive_part (value - raised)))
            <= 3 * sum (below n) (fun client => positive_part (lp_cost (solved this) client - level))
               + expectation_factor * sum (below n) (truncated_cost (solved this) (threshold each)))
      by (unfold raised in *; nra).
    eapply Qle_trans; [apply mean_le; intros; rewrite sum_map; apply Qle_refl|].
    rewrite mean_sum, <- !sum_scale, <- sum_add.
    apply sum_le.
    intros client exists_client%in_below.
    destruct (service_cost_is_small client exists_client _ cutoff_nonnegative _ _ threshold_large expectation_large)
      as (charge & covers & small).
    apply Qle_trans
      with (expect (fun result => 3 * positive_part (lp_cost (solved this) client - level) + charge result)).
    - apply mean_le.
      intros result ?%covers.
      unfold raised.
      cases; lra.
    - rewrite mean_add, mean_constant. lra.
  Qed.

  Hypothesis rules : follows_rules problem this.
  Let allowed := reference_is_feasible _ _ rules.
  Let right := guess_is_right _ _ rules.

  Lemma optimum_is_cheap : lp_value terms (solved this) <= cost (reference this).
  Proof.
    destruct (reference_is_a_point _ _ allowed right) as (candidate & ?%(point_is_optimal _ _ rules) & ?).
    lra.
  Qed.

  Lemma mean_conic_is_small :
    expect (fun result => conic terms (service_costs (opened_by result)))
    <= (3 + expectation_factor) * lp_value terms (solved this) + threshold_factor * threshold_total (guessed this).
  Proof.
    unfold conic, lp_value, threshold_total.
    rewrite mean_sum, <- !sum_scale, <- sum_add.
    apply sum_le.
    intros each inside.
    destruct (terms_are_right _ _ allowed right each inside) as ([_ range] & ? & cutoff_nonnegative & _).
    pose proof (mean_top_is_small each inside range cutoff_nonnegative).
    rewrite mean_scale.
    nra.
  Qed.

  Lemma cost_le_conic result :
    In result (outcomes this) ->
    cost (opened_by result)
      <= (if guessed this then 1 else 1 + delta problem) * conic terms (service_costs (opened_by result)).
  Proof.
    intros possible%outcomes_are_feasible.
    pose proof (service_costs_length (opened_by result)).
    pose proof right as guess.
    unfold cost.
    fold (service_costs (opened_by result)).
    clear right.
    destruct (guessed this) as [count longest | sparse thresholds].
    - destruct guess as ([_ range] & ones & _).
      rewrite (ordered_cost_of_ones count) by assumption.
      unfold conic.
      simpl.
      lra.
    - rewrite conic_of_sparse by assumption.
      apply sparse_weights_lose_little; [apply guess | assumption | exact (service_costs_nonnegative _ possible)].
  Qed.

  Theorem expected_cost_is_small :
    expected_cost problem this <= ratio problem this threshold_factor expectation_factor * cost (reference this).
  Proof.
    eapply Qle_trans; [apply mean_le, cost_le_conic|]. rewrite mean_scale.
    pose proof mean_conic_is_small as rounded. pose proof optimum_is_cheap.
    pose proof (thresholds_are_cheap _ _ allowed right).
    pose proof (valid_delta _ lawful) as growth.
    assert (total : expect (fun result => conic terms (service_costs (opened_by result)))
            <= (3 + expectation_factor + threshold_factor * (if guessed this then 1.001 else 1 + 2 * epsilon problem))
               * cost (reference this)) by nra.
    unfold ratio.
    revert total.
    generalize (expect (fun result => conic terms (service_costs (opened_by result)))).
    clear - growth. destruct (guessed this); intros; nra.
  Qed.
End Ratio.
