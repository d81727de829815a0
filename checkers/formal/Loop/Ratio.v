(** * Theorems 5 and 6: the ratios *)

From Okverify Require Export Loop.Increase.
From Okverify Require Import Sparse.Reduction.

Lemma common_permutation items others :
  NoDup items -> NoDup others -> Permutation (common items others) (common others items).
Proof.
  intros.
  apply NoDup_Permutation; try now apply NoDup_filter.
  intros item.
  rewrite !in_common.
  tauto.
Qed.

Section Ratio.
  Context {given : instance} {this : run} {split : splitting} {final : ending} {output : solution}.
  Context (rules : follows_algorithm given this split final output).
  Notation space := (space given).
  Notation pays := (@pays given this output).
  Notation square := ((1 + epsilon given) * (1 + epsilon given)).
  Notation reference_cost := (cost given (reference this)).
  Notation full_sum := (reference_sum given this (served (reference this))).
  Let last := last_step_holds _ _ _ _ _ rules.
  Let loop := loop_holds _ _ _ _ _ last.
  Let levels := levels_hold _ _ _ _ loop.
  Let guesses := guesses_hold _ _ _ (splitting_holds _ _ _ levels).
  Let lawful := instance_is_valid _ _ guesses.
  Let reference_feasible := reference_is_feasible _ _ guesses.
  Let output_feasible := output_is_feasible last.

  Lemma remaining_are_cheap :
    value_on_remaining given this output
    <= scale this * (1 / (sigma given * star_scale given)) * remaining_sum given this
      + increase given * threshold given this.
  Proof.
    pose proof (increase_is_small last).
    pose proof (charges_within_first_value loop).
    pose proof (lemma_15 (first_stages_hold _ _ _ _ _ rules)).
    setoid_replace (scale this * (1 / (sigma given * star_scale given)))
      with (extended_scale given this / star_scale given); [lra|].
    pose proof (sigma_positive _ lawful).
    pose proof (star_scale_range _ lawful).
    unfold extended_scale.
    field.
    lra.
  Qed.

  Let is_removed (client : nat) : bool := negb (member client (remaining this)).

  Lemma among_removed plan :
    feasible given plan ->
      Permutation (filter is_removed (served plan)) (common (filter is_removed (clients space)) (served plan)).
  Proof.
    intros [_ _ _ _ distinct exist _].
    apply NoDup_Permutation; repeat apply NoDup_filter; [assumption | apply below_distinct |].
    intros client. rewrite in_common, !filter_In. intuition.
  Qed.

  (** Outside C' the output serves as many clients as the reference does, and the nearest ones. *)
  Lemma value_in_two_parts :
    reduced_cost given (guessed this) (scale this) output
      <= value_on_remaining given this output + sum (removed this) pays.
  Proof.
    pose proof (common_permutation _ _ (served_distinct _ _ output_feasible) (remaining_distinct guesses)) as inside.
    unfold reduced_cost, service_costs.
    rewrite sum_map, (sum_split _ (fun client => member client (remaining this))).
    apply Qplus_le_compat; [apply Qle_lteq; right; now apply sum_permutation|].
    change (sum (filter is_removed (served output)) pays <= sum (filter is_removed (served (reference this))) pays).
    rewrite (sum_permutation _ _ _ (among_removed _ output_feasible)),
      (sum_permutation _ _ _ (among_removed _ reference_feasible)).
    unfold common at 2.
    rewrite (sum_filter _ (fun client => member client (served (reference this)))).
    apply (served_are_cheapest last _ false).
    - intros client (? & ?%negb_true_iff)%filter_In. auto using indicator_range.
    - rewrite sum_count.
      apply rational_le.
      fold (common (filter is_removed (clients space)) (served (reference this))).
      rewrite <- !among_removed by assumption.
      change (filter is_removed (served (reference this))) with (removed this).
      pose proof (kept_and_removed last) as total.
      rewrite <- (served_of_remaining _ _ _ _ _ last), <- inside, <- (served_in_all _ _ _ _ _ last) in total.
      enough (length (common (served output) (remaining this)) + length (filter is_removed (served output))
        = length (served output))%nat by lia.
      unfold common, is_removed. generalize (served output). intros group.
      induction group as [|client rest IH]; simpl; [|destruct (member client _); simpl]; lia.
  Qed.

  Lemma removed_are_cheap :
    sparsified given = true ->
    0 <= removed_sum given this /\ sum (removed this) pays
      <= scale this * ((1 + delta given) / (1 - delta given)) * removed_sum given this.
  Proof.
    intros sparse.
    pose proof (delta_range _ lawful).
    pose proof (scale_positive levels).
    assert (nearer : forall client, In client (removed this) ->
              0 <= service_cost space (opened output) client <= service_cost space (preselected this) client).
    { intros client is_one. split.
      - apply (length_nonnegative last), reference_feasible.
        now apply filter_In in is_one.
      - apply gap_le, (preselected_are_opened last), nearest_in,
          (some_are_preselected (splitting_holds _ _ _ levels) _ is_one). }
    assert (0 <= (1 - delta given) / (1 + delta given)) by (apply Qle_shift_div_l; lra).
    unfold removed_sum.
    split; [apply sum_nonnegative; intros client ?%nearer; apply (f_nonnegative guesses); nra|].
    rewrite <- sum_scale.
    apply sum_le.
    intros client near%nearer.
    eapply Qle_trans; [apply (f_at_scale loop _ _ near)|].
    eapply Qle_trans; [|apply (f_scaled guesses); [|nra]].
    - apply Qle_lteq.
      right.
      apply f_proper.
      field.
      lra.
    - pose proof (scale_suits_removed_clients lawful _ sparse (scale_is_allowed _ _ _ _ _ last)).
      unfold Qdiv.
      rewrite Qmult_assoc.
      split; [apply Qle_shift_div_l | apply Qle_shift_div_r]; nra.
  Qed.

  Lemma sums_are_small : 0 <= remaining_sum given this <= full_sum /\ full_sum <= square * reference_cost.
  Proof.
    repeat split.
    - apply (reference_sum_nonnegative guesses), incl_filter.
    - apply sum_subset; [apply (kept_distinct guesses) | apply incl_filter |].
      intros client ?.
      now apply (f_nonnegative guesses), (reference_cost_nonnegative guesses).
    - apply (reference_sum_is_small guesses).
  Qed.

  Lemma sparsified_value :
    sparsified given = true ->
    let stretch := Qmax ((1 + delta given) / (1 - delta given)) (1 / (sigma given * star_scale given)) in
    0 <= scale this * stretch + increase given * rho given /\
    reduced_cost given (guessed this) (scale this) output
      <= (scale this * stretch + increase given * rho given) * total this.
  Proof.
    intros sparse stretch.
    pose proof value_in_two_parts.
    pose proof remaining_are_cheap as inside.
    destruct (removed_are_cheap sparse) as (? & outside), sums_are_small as ((? & _) & _).
    pose proof (removed_are_paid_for guesses sparse).
    pose proof (scale_positive levels).
    pose proof (delta_range _ lawful). pose proof (rho_range _ lawful).
    assert (for_removed : (1 + delta given) / (1 - delta given) <= stretch) by apply Q.le_max_l.
    assert (for_remaining : 1 / (sigma given * star_scale given) <= stretch) by apply Q.le_max_r.
    assert (0 <= (1 + delta given) / (1 - delta given)) by (apply Qle_shift_div_l; lra).
    clearbody stretch.
    set (first := (1 + delta given) / _) in *.
    set (second := 1 / _) in *.
    assert (0 <= scale this * stretch) by nra.
    split; [unfold increase; destruct (restriction given); lra|].
    assert (scale this * first * removed_sum given this <= scale this * stretch * removed_sum given this)
      by (apply Qmult_le_compat_r; nra).
    assert (scale this * second * remaining_sum given this <= scale this * stretch * remaining_sum given this)
      by (apply Qmult_le_compat_r; nra).
    unfold threshold in inside. nra.
  Qed.

  Lemma matroid_value rank :
    restriction given = Matroid rank -> reduced_cost given (guessed this) (scale this) output
      <= scale this / sigma given * full_sum.
  Proof.
    intros kind.
    pose proof value_in_two_parts as parts.
    pose proof remaining_are_cheap as inside.
    pose proof (preprocessing _ _ guesses) as skipped.
    unfold increase, star_scale in inside.
    rewrite kind in inside, skipped.
    rewrite Qmult_1_r in inside.
    assert (none : length (removed this) = 0%nat) by (pose proof (kept_and_removed last); destruct skipped; lia).
    apply length_zero_iff_nil in none.
    rewrite none in parts.
    cbn [sum] in parts.
    destruct sums_are_small as ((_ & ?) & _).
    pose proof (extended_scale_positive guesses).
    unfold extended_scale, Qdiv in *.
    nra.
  Qed.

  Lemma ratio_from_factors reduction recovery :
    square <= reduction -> square + epsilon given <= recovery ->
    cost given output <= ratio_from given (scale this) reduction recovery * reference_cost.
  Proof.
    intros reduces recovers.
    pose proof (scale_positive levels) as positive.
    pose proof (epsilon_range _ lawful).
    destruct sums_are_small as (? & small).
    pose proof (cost_nonnegative _ _ lawful reference_feasible).
    assert (within : full_sum <= reduction * reference_cost) by nra.
    assert (recovered : scale this * cost given output
      <= reduced_cost given (guessed this) (scale this) output + recovery * reference_cost).
    { eapply Qle_trans;
        [apply (lemma_1_recovery_sharp lawful reference_feasible (guess_is_right _ _ guesses)); [lra | assumption]|].
      now apply Qplus_le_r, Qmult_le_compat_r. }
    apply (Qmult_le_l _ _ _ positive).
    eapply Qle_trans; [exact recovered|].
    clear recovered small reduces recovers.
    destruct (sparsified given) eqn:sparse.
    - destruct (sparsified_value sparse) as (nonnegative & value).
      set (factor := _ + _ * rho given) in *.
      assert (total this <= (1 + epsilon given) * reduction * reference_cost).
      { eapply Qle_trans; [apply (preselection_is_followed guesses sparse) | nra]. }
      setoid_replace (scale this * (ratio_from given (scale this) reduction recovery * reference_cost))
        with (factor * ((1 + epsilon given) * reduction * reference_cost) + recovery * reference_cost);
          [clearbody factor; nra|].
      unfold ratio_from, factor, sparsified in *.
      destruct (restriction given); try discriminate; field; lra.
    - unfold ratio_from, sparsified in *.
      destruct (restriction given) eqn:kind; try discriminate.
      pose proof (matroid_value _ kind).
      pose proof (extended_scale_positive guesses).
      pose proof (sigma_positive _ lawful).
      setoid_replace (scale this * ((reduction / sigma given + recovery / scale this) * reference_cost))
        with (extended_scale given this * (reduction * reference_cost) + recovery * reference_cost)
          by (unfold extended_scale; field; lra).
      fold (extended_scale given this) in *. nra.
  Qed.

  Lemma within_ratio_at lambda reduction recovery :
    scale this == lambda -> square <= reduction -> square + epsilon given <= recovery ->
    cost given output <= ratio_from given lambda reduction recovery * reference_cost.
  Proof.
    intros same ? ?.
    setoid_replace (ratio_from given lambda reduction recovery) with (ratio_from given (scale this) reduction recovery).
    - now apply ratio_from_factors.
    - unfold ratio_from. destruct (restriction given); now rewrite same.
  Qed.

  Theorem within_sharp_ratio : cost given output <= sharp_ratio given (scale this) * reference_cost.
  Proof. apply ratio_from_factors; apply Qle_refl. Qed.

  Theorem within_paper_ratio : scale this == paper_scale given ->
    cost given output <= paper_ratio given * reference_cost.
  Proof.
    intros same.
    pose proof (epsilon_range _ lawful).
    apply within_ratio_at; [assumption | nra ..].
  Qed.

  Lemma within_headline ratio headline : cost given output <= ratio * reference_cost -> ratio <= headline ->
    cost given output <= headline * reference_cost.
  Proof. pose proof (cost_nonnegative _ _ lawful reference_feasible). nra. Qed.
End Ratio.
