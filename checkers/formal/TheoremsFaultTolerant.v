From Coq Require Import QArith List.
From Okverify Require Import SpecCommon SpecFaultTolerant.
From Okverify Require FaultTolerant.Statements.

(** * The fault-tolerant problem *)

Module FaultTolerantTheorems.
Import FaultTolerant.

(** Lemma 7. With the right guess, Top-LP has a feasible point whose R_l is at most the solution's cost.
    Rules: input.metric, solution.reference, lemma-7.threshold. *)
Theorem top_lp_is_a_relaxation problem opened count connection :
  let choice := TopGuess count connection in
  valid problem -> feasible problem opened -> right_guess problem opened choice ->
  exists candidate,
    lp_feasible problem (terms_of problem choice) candidate /\ limit candidate count <= cost problem opened.
Proof. apply Statements.lemma_7. Qed.

(** Lemma 8. For every T >= 0, a client pays at most 3 r_j dav(j) + 435.6 T + X_j in every outcome, where X_j is not
    negative and its mean is at most 226.7 times the client's truncated cost in the LP. The point need not be optimal.
    Rules: input.metric, lp.feasible, lemma-27.units, lemma-27.bundles, lemma-27.turns, lemma-8.dangerous,
    lemma-8.filter, lemma-26.apart, lemma-26.idle, decomposition.probabilities, decomposition.marginals,
    decomposition.members. *)
Theorem service_cost_has_a_small_excess problem this client cutoff :
  follows_rounding problem this -> (client < client_count (space problem))%nat -> 0 <= cutoff ->
  has_small_excess problem this client cutoff 435.6 226.7.
Proof. now apply Statements.lemma_8. Qed.

(** Lemma 8. Beyond the paper: the same holds with 155.8 in the place of both constants.
    Rules: those of service_cost_has_a_small_excess. *)
Theorem service_cost_has_a_smaller_excess problem this client cutoff :
  follows_rounding problem this -> (client < client_count (space problem))%nat -> 0 <= cutoff ->
  has_small_excess problem this client cutoff 155.8 155.8.
Proof. now apply Statements.lemma_8. Qed.

(** Theorem 9. For Top-l, every outcome is feasible, and the expected cost is at most 666 times the reference's.
    Rules: those of service_cost_has_a_small_excess, solution.reference, lemma-7.threshold, lp.optimal. *)
Theorem top_ratio problem this count connection :
  follows_rules problem this -> guessed this = TopGuess count connection ->
  approximates problem this 666.
Proof. now apply Statements.theorem_9. Qed.

(** Theorem 9. Beyond the paper: the same algorithm is within 315.
    Rules: those of top_ratio. *)
Theorem sharper_top_ratio problem this count connection :
  follows_rules problem this -> guessed this = TopGuess count connection ->
  approximates problem this 315.
Proof. now apply Statements.theorem_9. Qed.

(** Lemma 10. On any non-negative costs, the sparse weights give at most the true cost, and at least that over 1 + delta.
    Rules: lemma-10.positions. *)
Theorem sparse_weights_lose_little problem sparse costs :
  valid problem -> are_sparse_weights problem sparse ->
  length costs = client_count (space problem) -> (forall value, In value costs -> 0 <= value) ->
  ordered_cost sparse costs <= ordered_cost (weight problem) costs <= (1 + delta problem) * ordered_cost sparse costs.
Proof. apply Statements.lemma_10. Qed.

(** Lemma 11. With the right guess, FT(w) has a feasible point whose value is at most the solution's cost.
    Rules: input.metric, solution.reference, lemma-10.positions, lemma-11.thresholds. *)
Theorem general_lp_is_a_relaxation problem opened sparse thresholds :
  let choice := SparseGuess sparse thresholds in
  valid problem -> feasible problem opened -> right_guess problem opened choice ->
  exists candidate,
    lp_feasible problem (terms_of problem choice) candidate /\
    lp_value (terms_of problem choice) candidate <= cost problem opened.
Proof. apply Statements.lemma_11. Qed.

(** Theorem 12. For any weights, every outcome is feasible, and the expected cost is within
    (1 + delta)(229.7 + 435.6 (1 + 2 eps)) of the reference's.
    Rules: those of service_cost_has_a_small_excess, solution.reference, lemma-10.positions, lemma-11.thresholds,
    lp.optimal. *)
Theorem general_ratio problem this :
  follows_rules problem this -> approximates problem this (ratio problem this 435.6 226.7).
Proof. now apply Statements.theorem_12. Qed.

(** Theorem 12. With eps and delta at most 1/2196, that ratio is at most 666.
    Rules: those of general_ratio. *)
Theorem headline_ratio problem this :
  follows_rules problem this -> epsilon problem <= 1 # 2196 -> delta problem <= 1 # 2196 ->
  approximates problem this 666.
Proof. now apply Statements.headline. Qed.

(** Theorem 12. Beyond the paper: the same algorithm is within (1 + delta)(158.8 + 155.8 (1 + 2 eps)).
    Rules: those of general_ratio. *)
Theorem sharper_general_ratio problem this :
  follows_rules problem this -> approximates problem this (ratio problem this 155.8 155.8).
Proof. now apply Statements.theorem_12. Qed.

(** Theorem 12. Beyond the paper: with eps and delta at most 1/2196, that ratio is at most 315.
    Rules: those of general_ratio. *)
Theorem sharper_headline_ratio problem this :
  follows_rules problem this -> epsilon problem <= 1 # 2196 -> delta problem <= 1 # 2196 ->
  approximates problem this 315.
Proof. now apply Statements.headline. Qed.

(** Lemma 26. The set of a client in D' lies within a tenth of its radius, and any two of these sets that meet are nested.
    Rules: input.metric, lemma-27.units, lemma-8.dangerous, lemma-26.apart, lemma-26.idle. *)
Theorem sets_are_small_and_laminar problem this client :
  valid problem -> follows_splitting problem this -> follows_filtering problem this -> follows_algorithm_3 problem this ->
  In client (kept this) ->
  let set owner := filter (in_set this owner) (below (copy_count this)) in
  (forall copy, In copy (set client) -> 10 * copy_distance problem this client copy <= radius problem this client) /\
  (forall other common, In other (kept this) -> In common (set client) -> In common (set other) ->
     incl (set client) (set other) \/ incl (set other) (set client)).
Proof. apply Statements.lemma_26. Qed.

(** Lemma 27. Each bundle in a client's queue lies within three times the radius of the matching unit of volume.
    Rules: input.metric, lemma-27.units, lemma-27.bundles, lemma-27.turns. *)
Theorem bundles_are_near problem this client rank copy :
  valid problem -> follows_splitting problem this -> follows_algorithm_2 problem this ->
  (client < client_count (space problem))%nat -> (rank < requirement problem client)%nat ->
  In copy (queued this client rank) ->
  copy_distance problem this client copy <= 3 * unit_radius problem this client rank.
Proof. apply Statements.lemma_27. Qed.

(** Theorem 12. The tie: a run that the extracted checker accepts follows all the rules, whatever the hints. So every
    fault-tolerant theorem applies to it. *)
Theorem accepted_runs_follow_the_rules problem this hints :
  Deciding.accepts (Tie.all_rules problem this hints) = true -> follows_rules problem this.
Proof. apply Tie.all_rules_sound. Qed.

(** Lemma 8. The tie for a given start, which need not be optimal: an accepted run follows the rules of the rounding. *)
Theorem accepted_starts_follow_the_rounding problem this hints :
  Deciding.accepts (Tie.rules_from_any_point problem this hints) = true -> follows_rounding problem this.
Proof. apply Tie.rules_from_any_point_sound. Qed.

End FaultTolerantTheorems.
