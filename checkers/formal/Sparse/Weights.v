(** * Fact 2, and the average raised weight of an interval *)

From Okverify Require Export Library.Ordered Sparse.Basics.

(** Chebyshev's sum inequality, for many averages at once: mixing one of two similarly ordered vectors lowers their
    product. *)
Lemma mixing_lowers {Item} (items : list Item) (mix : Item -> Item -> Q) (a b : Item -> Q) :
  (forall i j, In i items -> In j items -> 0 <= mix i j /\ mix i j == mix j i /\ 0 <= (a i - a j) * (b i - b j)) ->
  (forall i, In i items -> sum items (mix i) == 1) ->
  sum items (fun i => sum items (fun j => mix i j * a j) * b i) <= sum items (fun i => a i * b i).
Proof.
  intros pairs rows.
  set (gain := fun i j => mix i j * (a i * b i) - mix i j * a j * b i).
  assert (all_gains : sum items (fun i => sum items (gain i)) ==
    sum items (fun i => a i * b i) - sum items (fun i => sum items (fun j => mix i j * a j) * b i)).
  { rewrite <- sum_sub.
    apply sum_eq.
    intros i inside.
    unfold gain.
    rewrite sum_sub, (sum_scale_right _ (a i * b i)), (sum_scale_right _ (b i)), rows by assumption.
    lra. }
  assert (both_ways : 0 <= sum items (fun i => sum items (gain i) + sum items (fun j => gain j i))).
  { apply sum_nonnegative.
    intros i has_i.
    rewrite <- sum_add.
    apply sum_nonnegative.
    intros j has_j.
    destruct (pairs i j has_i has_j) as (? & symmetric & ?).
    unfold gain.
    rewrite <- symmetric.
    nra. }
  rewrite sum_add, <- (sum_swap items items gain) in both_ways. lra.
Qed.

Section Weights.
  Context {given : instance} (is_valid : valid given).
  Notation m := (quantity given).
  Notation ranks := (below (quantity given)).

  Let weights := weights_are_ordered _ is_valid.
  Let small := epsilon_range _ is_valid.
  Let some := some_are_served _ is_valid.

  Lemma weight_falls earlier later : (earlier <= later < m)%nat -> weight given later <= weight given earlier.
  Proof.
    intros (order & range). induction order as [|later _ IH]; [lra|].
    pose proof (weights_fall _ _ weights later range).
    specialize (IH ltac:(lia)).
    lra.
  Qed.

  (** eps v / m, for the first weight or the largest cost v. *)
  Lemma share_spec value : 0 <= value ->
    0 <= epsilon given * value / rational m <= value /\
    rational m * (epsilon given * value / rational m) == epsilon given * value.
  Proof.
    intros. assert (1 <= rational m) by now apply (rational_le 1).
    split; [split; [apply Qle_shift_div_l | apply Qle_shift_div_r]; nra | field; lra].
  Qed.

  Lemma raised_range rank : (rank < m)%nat ->
    0 <= weight given rank <= raised given rank /\ raised given rank <= weight given 0.
  Proof.
    intros range.
    repeat split; [now apply weights | apply Q.le_max_l | apply Q.max_lub].
    - apply weight_falls. lia.
    - now apply share_spec, weights.
  Qed.

  Lemma raised_falls earlier later : (earlier <= later < m)%nat -> raised given later <= raised given earlier.
  Proof. intros. now apply Q.max_le_compat_r, weight_falls. Qed.

  Section Vector.
    Context (costs : list Q) (size : length costs = m) (nonnegative : forall value, In value costs -> 0 <= value).

    Lemma first_term_le_cost : 0 <= weight given 0 * largest costs 0 <= ordered_cost (weight given) costs.
    Proof.
      assert (terms : forall rank, In rank ranks -> 0 <= weight given rank * largest costs rank).
      { intros rank ?%in_below.
        apply Qmult_le_0_compat; [now apply weights | now apply largest_nonnegative]. }
      rewrite ordered_cost_by_rank, size. apply in_below in some as first.
      split; [auto | exact (term_le_sum _ _ _ terms first)].
    Qed.

    (** Fact 2. No weight rises by more than eps w_1 / m, and no cost exceeds the largest. *)
    Theorem fact_2 :
      ordered_cost (weight given) costs <= ordered_cost (raised given) costs
        <= (1 + epsilon given) * ordered_cost (weight given) costs.
    Proof.
      pose proof first_term_le_cost as first.
      destruct (share_spec (weight given 0)) as (least_range & all_least); [now apply weights|].
      rewrite !ordered_cost_by_rank, size in *. split.
      - apply sum_le.
        intros rank ?%in_below%raised_range.
        pose proof (largest_nonnegative costs rank nonnegative).
        nra.
      - set (least := epsilon given * weight given 0 / rational m) in *.
        apply Qle_trans with (sum ranks (fun rank => weight given rank * largest costs rank + least * largest costs 0)).
        + apply sum_le. intros rank range%in_below.
          pose proof (largest_nonnegative costs rank nonnegative).
          pose proof (largest_falls costs 0 rank ltac:(lia)).
          pose proof (weights_nonnegative _ _ weights rank range).
          unfold raised.
          fold least.
          destruct (Q.max_spec (weight given rank) least) as [(_ & ->)|(_ & ->)]; nra.
        + rewrite sum_add, sum_constant, below_length, Qmult_assoc, all_least.
          nra.
    Qed.
  End Vector.

  (** ** Averages *)

  Variable ends : nat -> Q.

  Let sharing rank := filter (fun other => ends other =? ends rank) ranks.

  Lemma sharing_some rank : (rank < m)%nat -> 0 < rational (length (sharing rank)).
  Proof.
    intros ?%in_below.
    assert (inside : In rank (sharing rank)) by now apply filter_In; rewrite Qeq_bool_iff.
    apply (rational_lt 0). destruct (sharing rank); [easy | simpl; lia].
  Qed.

  Lemma sharing_same rank other : ends rank == ends other -> sharing rank = sharing other.
  Proof.
    intros same.
    apply filter_ext.
    intros.
    cases; auto; lra.
  Qed.

  Lemma average_same rank other : ends rank == ends other -> average given ends rank = average given ends other.
  Proof.
    intros same%sharing_same.
    unfold average.
    fold (sharing rank).
    now rewrite same.
  Qed.

  Lemma average_at_least rank bound : (rank < m)%nat ->
    (forall other, (other < m)%nat -> ends other == ends rank -> bound <= raised given other) ->
      bound <= average given ends rank.
  Proof.
    intros range each. apply Qle_shift_div_l; [now apply sharing_some|].
    rewrite Qmult_comm, <- sum_constant.
    apply sum_le.
    intros other (?%in_below & ?%Qeq_bool_iff)%filter_In.
    auto.
  Qed.

  Lemma average_at_most rank bound : (rank < m)%nat ->
    (forall other, (other < m)%nat -> ends other == ends rank -> raised given other <= bound) ->
      average given ends rank <= bound.
  Proof.
    intros range each. apply Qle_shift_div_r; [now apply sharing_some|].
    rewrite Qmult_comm, <- sum_constant.
    apply sum_le.
    intros other (?%in_below & ?%Qeq_bool_iff)%filter_In.
    auto.
  Qed.

  (** Averaging the raised weights within each interval does not raise an ordered cost. *)
  Lemma averaging_lowers costs : length costs = m ->
    sum ranks (fun rank => average given ends rank * largest costs rank) <= ordered_cost (raised given) costs.
  Proof.
    intros size. rewrite ordered_cost_by_rank, size.
    set (mix := fun rank other => indicator (ends other =? ends rank) / rational (length (sharing rank))).
    assert (mixed : forall rank value,
      sum ranks (fun other => mix rank other * value other)
        == sum (sharing rank) value / rational (length (sharing rank))).
    { intros.
      unfold sharing at 1, mix, Qdiv.
      rewrite sum_filter, <- sum_scale_right.
      apply sum_eq.
      intros.
      lra. }
    eapply Qle_trans; [|apply (mixing_lowers ranks mix)].
    - apply sum_le.
      intros rank _.
      rewrite mixed.
      apply Qle_refl.
    - intros rank other range%in_below other_range%in_below. repeat split.
      + apply Qle_shift_div_l; [now apply sharing_some|]. cases; lra.
      + unfold mix.
        cases; try lra; [now rewrite (sharing_same rank other) | unfold Qdiv; lra].
      + destruct (Nat.le_ge_cases rank other).
        * pose proof (raised_falls rank other ltac:(lia)).
          pose proof (largest_falls costs rank other ltac:(lia)).
          nra.
        * pose proof (raised_falls other rank ltac:(lia)).
          pose proof (largest_falls costs other rank ltac:(lia)).
          nra.
    - intros rank ?%in_below%sharing_some.
      rewrite (sum_eq _ _ (fun other => mix rank other * 1)), (mixed rank (fun _ => 1)), sum_constant by (intros; lra).
      field. lra.
  Qed.
End Weights.
