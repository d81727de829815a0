(** * Lemmas 3 and 4, and the two bounds of Lemma 1 *)

From Okverify Require Export Sparse.Weights.

Lemma service_costs_length given plan : feasible given plan -> length (service_costs given plan) = quantity given.
Proof.
  intros allowed.
  unfold service_costs.
  rewrite map_length.
  apply allowed.
Qed.

Lemma cost_nonnegative given plan : valid given -> feasible given plan -> 0 <= cost given plan.
Proof.
  intros is_valid allowed. unfold cost.
  destruct (first_term_le_cost is_valid (service_costs given plan));
    eauto using service_costs_length, service_costs_nonnegative.
  lra.
Qed.

Lemma reduced_cost_by_rank given guessed lambda plan : feasible given plan ->
  reduced_cost given guessed lambda plan ==
  sum (below (quantity given)) (fun rank => function_of guessed (lambda * largest (service_costs given plan) rank)).
Proof.
  intros <-%service_costs_length.
  symmetry.
  apply (sum_by_rank _ (fun length => function_of guessed (lambda * length))).
Qed.

(** Any x lies in the last piece, or has the slope of a piece's end at or above it. *)
Lemma slope_cases guessed x :
  slope guessed x = last_slope guessed \/
  exists piece, In piece (pieces guessed) /\ x <= fst piece /\ slope guessed x = slope guessed (fst piece).
Proof.
  unfold slope.
  induction (pieces guessed) as [|first rest IH]; simpl; [now left|].
  destruct (at_most_spec x (fst first)).
  - right. exists first. cases; auto; lra.
  - destruct IH as [|(piece & ? & ? & ?)]; [now left | right].
    exists piece.
    cases; auto; lra.
Qed.

Section Reduction.
  Context {given : instance} {reference : solution} {guessed : guess}.
  Context (is_valid : valid given) (allowed : feasible given reference) (right :
    is_right_guess given reference guessed).
  Notation m := (quantity given).
  Notation ranks := (below (quantity given)).
  Notation eps := (epsilon given).
  Notation costs := (service_costs given reference).
  Notation ends := (interval_end guessed).

  Let small := epsilon_range _ is_valid.
  Let rising := slopes_rise _ _ _ right.
  Let size := service_costs_length _ _ allowed.
  Let nonnegative value := service_costs_nonnegative given reference value is_valid allowed.

  (** Above a rank's interval, the slope is an average of earlier weights, and so at least the rank's own. *)
  Lemma slope_above_interval rank x : (rank < m)%nat -> ends rank < x -> raised given rank <= slope guessed x.
  Proof.
    intros range above.
    destruct (slope_cases guessed x) as [->|(piece & inside & within & ->)].
    { pose proof (raised_range is_valid rank range).
      pose proof (top_interval _ _ _ right).
      lra. }
    destruct (empty_intervals_copy _ _ _ right piece inside) as (higher & higher_range & same).
    pose proof (interval_holds_cost _ _ _ right rank range).
    pose proof (largest_nonnegative costs rank nonnegative).
    rewrite same. eapply Qle_trans; [|apply right; [assumption | lra]].
    apply (average_at_least is_valid); [assumption|].
    intros other other_range shares.
    apply (raised_falls is_valid).
    destruct (Nat.le_gt_cases other rank); [lia | exfalso].
    pose proof (largest_falls costs rank other ltac:(lia)).
    pose proof (intervals_are_disjoint _ _ _ right other rank other_range range ltac:(lra)).
    lra.
  Qed.

  (** Lemma 3. At each rank, lambda c is either above the reference's interval, where f pays for it, or about as small
      as the reference's own cost. *)
  Theorem lemma_3 lambda plan : 0 <= lambda -> feasible given plan ->
    lambda * ordered_cost (raised given) (service_costs given plan) <=
    reduced_cost given guessed lambda plan + ((1 + eps) * (1 + eps) + eps) * cost given reference.
  Proof.
    intros positive plan_allowed.
    destruct (share_spec is_valid (largest costs 0)) as (lowest_range & all_lowest); [now apply largest_nonnegative|].
    pose proof (interval_is_short _ _ _ right) as short.
    set (lowest := eps * largest costs 0 / rational m) in *.
    rewrite reduced_cost_by_rank, ordered_cost_by_rank, service_costs_length, <- sum_scale by assumption.
    apply Qle_trans with (sum ranks (fun rank =>
      function_of guessed (lambda * largest (service_costs given plan) rank)
      + (1 + eps) * (raised given rank * largest costs rank) + lowest * weight given 0)).
    - apply sum_le. intros rank range%in_below.
      rewrite Qmult_assoc, (Qmult_comm lambda), <- Qmult_assoc.
      assert (0 <= lambda * largest (service_costs given plan) rank).
      { apply Qmult_le_0_compat, largest_nonnegative; eauto using service_costs_nonnegative. }
      set (x := lambda * _) in *. unfold function_of.
      pose proof (raised_range is_valid rank range).
      pose proof (slope_nonnegative rising x).
      pose proof (largest_nonnegative costs rank nonnegative).
      assert (0 <= (1 + eps) * (raised given rank * largest costs rank)) by (apply Qmult_le_0_compat; nra).
      destruct (Qlt_le_dec (ends rank) x) as [?%slope_above_interval|]; [nra | assumption |].
      destruct (short rank range); nra.
    - rewrite !sum_add, sum_scale, sum_constant, below_length, (Qmult_assoc (rational m)), all_lowest.
      pose proof (first_term_le_cost is_valid costs size nonnegative).
      destruct (fact_2 is_valid costs size nonnegative) as (_ & raising).
      rewrite (ordered_cost_by_rank (raised given)), size in raising.
      unfold cost.
      nra.
  Qed.

  (** Lemma 4, with the factor that Chebyshev's inequality gives on every interval, the lowest too. *)
  Theorem lemma_4_sharp lambda : 0 <= lambda <= 1 ->
    reduced_cost given guessed lambda reference <= lambda * ((1 + eps) * (1 + eps)) * cost given reference.
  Proof.
    intros lambda_range. rewrite reduced_cost_by_rank by assumption.
    apply Qle_trans with (sum ranks (fun rank => lambda * (1 + eps) * (average given ends rank * largest costs rank))).
    - apply sum_le. intros rank range%in_below.
      pose proof (largest_nonnegative costs rank nonnegative).
      pose proof (interval_holds_cost _ _ _ right rank range).
      destruct (Qlt_le_dec 0 (ends rank)) as [positive|].
      + pose proof (slope_is_rounded_average _ _ _ right rank range positive).
        pose proof (slope_monotone rising (lambda * largest costs rank) (ends rank) ltac:(nra)).
        assert (0 <= lambda * largest costs rank) by nra.
        unfold function_of.
        nra.
      + assert (largest costs rank == 0) as -> by lra. unfold function_of. lra.
    - pose proof (averaging_lowers is_valid ends costs size).
      pose proof (fact_2 is_valid costs size nonnegative).
      assert (0 <= lambda * (1 + eps)) by nra.
      rewrite sum_scale.
      unfold cost.
      nra.
  Qed.

  Lemma lemma_4_with factor lambda : (1 + eps) * (1 + eps) <= factor -> 0 <= lambda <= 1 ->
    reduced_cost given guessed lambda reference <= lambda * factor * cost given reference.
  Proof.
    intros larger lambda_range. pose proof (lemma_4_sharp lambda lambda_range).
    assert (0 <= lambda * cost given reference) by (pose proof (cost_nonnegative _ _ is_valid allowed); nra).
    nra.
  Qed.

  Theorem lemma_4 lambda : 0 <= lambda <= 1 ->
    reduced_cost given guessed lambda reference <= lambda * ((1 + eps) ^ 3 + eps) * cost given reference.
  Proof.
    apply lemma_4_with.
    change ((1 + eps) ^ 3) with ((1 + eps) * ((1 + eps) * (1 + eps))).
    nra.
  Qed.

  Theorem lemma_1_optimum lambda : 0 <= lambda <= 1 ->
    reduced_cost given guessed lambda reference <= lambda * (1 + 8 * eps) * cost given reference.
  Proof. apply lemma_4_with. nra. Qed.

  Theorem lemma_1_recovery_sharp lambda plan : 0 <= lambda -> feasible given plan ->
    lambda * cost given plan <= reduced_cost given guessed lambda plan
      + ((1 + eps) * (1 + eps) + eps) * cost given reference.
  Proof.
    intros positive plan_allowed.
    pose proof (lemma_3 lambda plan positive plan_allowed).
    destruct (fact_2 is_valid (service_costs given plan)); eauto using service_costs_length, service_costs_nonnegative.
    unfold cost at 1. nra.
  Qed.

  Theorem lemma_1_recovery lambda plan : 0 <= lambda -> feasible given plan ->
    lambda * cost given plan <= reduced_cost given guessed lambda plan + (1 + 4 * eps) * cost given reference.
  Proof.
    intros positive plan_allowed.
    pose proof (lemma_1_recovery_sharp lambda plan positive plan_allowed).
    pose proof (cost_nonnegative _ _ is_valid allowed).
    assert (eps * eps <= eps) by nra.
    nra.
  Qed.
End Reduction.

(** The sum that U is guessed from. *)
Corollary reference_sum_is_small {given this} : follows_guesses given this ->
  reference_sum given this (served (reference this))
    <= (1 + epsilon given) * (1 + epsilon given) * cost given (reference this).
Proof.
  intros [[is_valid allowed right _] _ _].
  pose proof (lemma_4_sharp is_valid allowed right 1 ltac:(lra)) as bound.
  unfold reduced_cost, service_costs in bound.
  rewrite sum_map, Qmult_1_l in bound.
  eapply Qle_trans; [apply sum_le | exact bound].
  intros client _.
  cbv beta.
  rewrite Qmult_1_l.
  apply Qle_refl.
Qed.
