(** * The results of the stages, in the form in which the theorems state them *)

From Okverify Require Import FaultTolerant.Ratio FaultTolerant.Tie.

Lemma lemma_7 (problem : instance) opened count longest :
  let choice := TopGuess count longest in
  valid problem -> feasible problem opened -> right_guess problem opened choice ->
  exists candidate, lp_feasible problem (terms_of choice) candidate /\ limit candidate count <= cost opened.
Proof.
  intros choice lawful allowed right.
  destruct (reference_is_a_point opened choice allowed right) as (candidate & ? & cheap).
  exists candidate.
  split; [assumption|].
  unfold lp_value in cheap.
  simpl in cheap.
  lra.
Qed.

Lemma lemma_8 (problem : instance) (this : run) client cutoff threshold_factor expectation_factor :
  155.8 <= threshold_factor -> 155.8 <= expectation_factor ->
  follows_rounding problem this -> (client < n)%nat -> 0 <= cutoff ->
  has_small_excess problem this client cutoff threshold_factor expectation_factor.
Proof. intros ? ? [] ? ?. now apply service_cost_is_small. Qed.

Lemma lemma_10 (problem : instance) sparse costs :
  valid problem -> are_sparse_weights problem sparse -> length costs = n ->
    (forall value, In value costs -> 0 <= value) ->
  ordered_cost sparse costs <= ordered_cost (weight problem) costs <= (1 + delta problem) * ordered_cost sparse costs.
Proof. intros. now apply sparse_weights_lose_little. Qed.

Lemma lemma_11 (problem : instance) opened choice :
  valid problem -> feasible problem opened -> right_guess problem opened choice ->
  exists candidate, lp_feasible problem (terms_of choice) candidate /\
    lp_value (terms_of choice) candidate <= cost opened.
Proof. intros. now apply reference_is_a_point. Qed.

Lemma theorem_12 (problem : instance) (this : run) threshold_factor expectation_factor :
  155.8 <= threshold_factor -> 155.8 <= expectation_factor -> follows_rules problem this ->
  approximates problem this (ratio problem this threshold_factor expectation_factor).
Proof.
  intros ? ? rules. pose proof (rounding_rules _ _ rules) as rounding.
  split; [exact (outcomes_are_feasible rounding) | now apply expected_cost_is_small].
Qed.

Lemma any_larger_ratio (problem : instance) (this : run) factor :
  follows_rules problem this -> ratio problem this 155.8 155.8 <= factor -> approximates problem this factor.
Proof.
  intros rules larger.
  destruct (theorem_12 problem this 155.8 155.8) as [? small]; try easy.
  split; [assumption|].
  pose proof (instance_is_valid _ _ (rounding_rules _ _ rules)) as lawful.
  enough (0 <= cost (reference this)) by nra.
  apply sum_nonnegative.
  intros rank range%in_below.
  rewrite map_length, below_length in range.
  apply Qmult_le_0_compat.
  - now apply (valid_weights _ lawful).
  - apply largest_nonnegative, (service_costs_nonnegative _ (reference_is_feasible _ _ rules)).
Qed.

Lemma theorem_9 (problem : instance) (this : run) count longest factor :
  315 <= factor -> follows_rules problem this -> guessed this = TopGuess count longest ->
    approximates problem this factor.
Proof.
  intros ? rules route.
  apply any_larger_ratio; [assumption|].
  unfold ratio.
  rewrite route.
  lra.
Qed.

Lemma headline (problem : instance) (this : run) factor :
  315 <= factor -> follows_rules problem this -> epsilon problem <= 1 # 2196 -> delta problem <= 1 # 2196 ->
  approximates problem this factor.
Proof.
  intros ? rules ? ?. apply any_larger_ratio; [assumption|].
  pose proof (valid_delta _ (instance_is_valid _ _ (rounding_rules _ _ rules))).
  unfold ratio. destruct (guessed this); nra.
Qed.

Lemma lemma_26 (problem : instance) (this : run) client :
  valid problem -> follows_splitting problem this -> follows_filtering problem this ->
    follows_algorithm_3 problem this ->
  In client kept ->
  let set owner := filter (in_set owner) (below copy_count) in
  (forall copy, In copy (set client) -> 10 * copy_distance client copy <= radius client) /\
  (forall other common, In other kept -> In common (set client) -> In common (set other) ->
     incl (set client) (set other) \/ incl (set other) (set client)).
Proof.
  intros ? ? ? ? is_kept.
  cbv zeta.
  unfold incl.
  setoid_rewrite filter_In.
  setoid_rewrite in_below.
  split.
  - intros copy [? ?]. now apply sets_are_small.
  - intros other common other_kept [? ?] [_ ?].
    destruct (Nat.le_ge_cases (r client) (r other)); [left | right]; intros copy [? ?]; split; auto.
    + now apply (sets_are_laminar other client common).
    + now apply (sets_are_laminar client other common).
Qed.

Lemma lemma_27 (problem : instance) (this : run) client rank copy :
  valid problem -> follows_splitting problem this -> follows_algorithm_2 problem this ->
  (client < n)%nat -> (rank < r client)%nat -> In copy (queued client rank) ->
  copy_distance client copy <= 3 * unit_radius client rank.
Proof. intros. now apply bundles_are_near. Qed.

Lemma rules_unfold (problem : instance) (this : run) :
  follows_rules problem this ->
  valid problem /\ feasible problem (reference this) /\ right_guess problem (reference this) (guessed this) /\
  (forall sparse thresholds, guessed this = SparseGuess sparse thresholds -> are_sparse_weights problem sparse) /\
  follows_splitting problem this /\ follows_algorithm_2 problem this /\ follows_filtering problem this /\
  follows_algorithm_3 problem this /\ follows_rounding problem this.
Proof.
  intros [rounding ? right _].
  pose proof rounding as [? _ ? ? ? ? _].
  enough (forall sparse thresholds, guessed this = SparseGuess sparse thresholds -> are_sparse_weights problem sparse)
    by tauto.
  intros sparse thresholds route.
  rewrite route in right.
  apply right.
Qed.
