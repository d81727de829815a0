(** * The theorems

    Each is stated in the terms of Spec.v, for every size, metric, weight vector and parameter. Its comment names the
    paper's statement and says it in words. After "Rules" come the claims of docs/claims.md that test its hypotheses on
    a run. Such a claim may test more: only what the statement says is assumed. `okverify prove --coq` reads these
    comments, and has Coq confirm that no theorem rests on an axiom. *)

From Coq Require Import QArith List.
From Okverify Require Import Spec.
From Okverify Require Sparse.Quotas Sparse.Statements Loop.Statements Loop.Tie FaultTolerant.Statements.
From Okverify Require Beyond.Termination Beyond.ThriftyRatio Beyond.Distribution Beyond.Guesses.

Module IterativeTheorems.
Import Sparse Loop.

(** * The reduction to a sum: Section 2 *)

Section Reduction.
  Variables (given : instance) (reference : solution) (guessed : guess).
  Local Notation eps := (epsilon given).
  Local Notation REF := (cost given reference).
  Local Notation reduced_cost := (reduced_cost given guessed).

  (** Lemma 1. Each function on the paper's list is non-decreasing, and for every solution the list holds a right guess.
      The length of the list is a matter of running time, and is not covered.
      Rules: input.metric, input.instance, solution.reference. *)
  Theorem the_list_holds_a_right_guess :
    valid given ->
    (forall listed x y, is_listed given listed -> 0 <= x <= y -> 0 <= function_of listed x <= function_of listed y) /\
    (forall plan, feasible given plan -> exists listed, is_listed given listed /\ is_right_guess given plan listed).
  Proof. apply Sparse.Statements.lemma_1_list. Qed.

  (** Lemma 1. A right guess is faithful. For each lambda in (0, 1], the reduced instance has a solution of value at
      most lambda (1 + 8 eps) REF, and any solution of value V costs at most (V + (1 + 4 eps) REF) / lambda.
      Rules: input.metric, input.instance, solution.reference, lemma-1.monotone, lemma-1.guess. *)
  Theorem a_right_guess_is_faithful lambda :
    valid given -> feasible given reference -> is_right_guess given reference guessed -> 0 < lambda <= 1 ->
    reduced_cost lambda reference <= lambda * (1 + 8 * eps) * REF /\
    forall plan, feasible given plan -> cost given plan <= (reduced_cost lambda plan + (1 + 4 * eps) * REF) / lambda.
  Proof. apply Sparse.Statements.lemma_1_bounds. Qed.

  (** Fact 2. On any m non-negative costs, the raised weights give at least the true cost, and at most 1 + eps times it.
      Rules: input.metric, input.instance. *)
  Theorem raising_costs_little costs :
    valid given -> length costs = quantity given -> (forall value, In value costs -> 0 <= value) ->
    let true_cost := ordered_cost (weight given) costs in
    true_cost <= ordered_cost (raised given) costs <= (1 + eps) * true_cost.
  Proof. intros. now apply Weights.fact_2. Qed.

  (** Lemma 3. For any solution, lambda times its cost under the raised weights is at most its sum of f(lambda c_j),
      plus ((1 + eps)^2 + eps) REF.
      Rules: those of a_right_guess_is_faithful. *)
  Theorem the_sum_bounds_the_ordered_cost lambda plan :
    valid given -> feasible given reference -> is_right_guess given reference guessed ->
    0 <= lambda -> feasible given plan ->
    lambda * ordered_cost (raised given) (service_costs given plan)
    <= reduced_cost lambda plan + ((1 + eps) ^ 2 + eps) * REF.
  Proof. intros. now apply Reduction.lemma_3. Qed.

  (** Lemma 4. The reference's sum of f(lambda o_j) is at most lambda ((1 + eps)^3 + eps) REF.
      Rules: those of a_right_guess_is_faithful. *)
  Theorem the_reference_has_a_small_sum lambda :
    valid given -> feasible given reference -> is_right_guess given reference guessed -> 0 <= lambda <= 1 ->
    reduced_cost lambda reference <= lambda * ((1 + eps) ^ 3 + eps) * REF.
  Proof. intros. now apply Reduction.lemma_4. Qed.

  (** Lemma 4. Beyond the paper: that sum is at most lambda (1 + eps)^2 REF.
      Rules: those of a_right_guess_is_faithful. *)
  Theorem the_reference_has_a_smaller_sum lambda :
    valid given -> feasible given reference -> is_right_guess given reference guessed -> 0 <= lambda <= 1 ->
    reduced_cost lambda reference <= lambda * (1 + eps) ^ 2 * REF.
  Proof. intros. now apply Reduction.lemma_4_sharp. Qed.
End Reduction.

Section Run.
  Variables (given : instance) (this : run).
  Local Notation F := (facilities (space given)).
  Local Notation C' := (remaining this).
  Local Notation S0 := (preselected this).
  Local Notation d := (distance (space given)).
  Local Notation D := (level_radius given).
  Local Notation rho_U := (threshold given this).
  Local Notation U' := (remaining_sum given this).
  Local Notation lambda_1 := (extended_scale given this).
  Local Notation REF := (cost given (reference this)).

  (** * The sparse instance, the radii and the first LP: Appendices A.1 and C *)

  (** Theorem 13. The procedure leaves no heavy star and no heavy ball, and U pays for the removed clients and for U'.
      An enumeration finds its result: S0 is small, and C' is C without at most 1 / rho balls that S0 determines.
      Rules: those of a_right_guess_is_faithful, theorem-13.total, theorem-13.procedure, theorem-13.instance. *)
  Theorem the_robust_instance_is_sparse most :
    restriction given = Count most -> follows_sparsification given this -> is_sparse given this (kept this).
  Proof. apply Sparse.Statements.theorem_13. Qed.

  (** Theorem 14. Within the radii, the reference's facilities serve m' clients of C', one in the place of each of its
      own. At 2 / (2 + delta) of their distances these cost at most U' in all, and at most rho U at each facility
      outside S0 (14.1). Beyond the paper: 1 + delta / 2 times R-hat is enough, where it has 1 + 3 delta / 4.
      Rules: those of the_robust_instance_is_sparse, theorem-14.greedy. *)
  Theorem the_radii_admit_a_solution most :
    restriction given = Count most -> follows_guesses given this ->
    let site client := reference_site given this (Client client) in
    exists stand_in : nat -> nat,
      NoDup (map stand_in (kept this)) /\ incl (map stand_in (kept this)) C' /\
      (forall client, In client (kept this) ->
         d (stand_in client) (site client) <= (1 + delta given / 2) * radius this (stand_in client)
           <= reach given this (stand_in client)) /\
      sum (kept this) (fun client => star_cost given this (stand_in client) (site client)) <= U' /\
      forall facility, In facility (opened (reference this)) -> ~ In facility S0 ->
        sum (filter (fun client => site client =? facility)%nat (kept this))
          (fun client => star_cost given this (stand_in client) facility) <= rho_U.
  Proof. apply Sparse.Statements.theorem_14_1. Qed.

  (** Theorem 14. For every t > 0 and point p, the clients within delta t / 4 of p whose R-hat is at least t, times
      f((1 - delta) (1 - delta / 4) t), are at most rho U (14.2).
      Rules: those of the_radii_admit_a_solution. *)
  Theorem large_radii_are_spread_out most t centre :
    restriction given = Count most -> follows_guesses given this -> 0 < t -> In centre (points given C') ->
    crowd_weight given this (length (ball given (holders_of this t) centre (delta given / 4 * t))) t <= rho_U.
  Proof. intros. now apply Radii.large_radii_are_spread_out with most. Qed.

  (** Theorem 23. What Theorem 13 says holds under a budget too, where the stars count all the clients.
      Rules: those of a_right_guess_is_faithful, theorem-23.total, theorem-23.procedure, theorem-23.instance. *)
  Theorem the_knapsack_instance_is_sparse price budget :
    restriction given = Budget price budget -> follows_sparsification given this ->
    incl (clients (space given)) (served (reference this)) /\ is_sparse given this (served (reference this)).
  Proof. apply Sparse.Statements.theorem_23. Qed.

  (** Theorem 24. R_j is the largest of 0 and the distances to facilities at which its ball is light (24.1, which only
      restates the procedure). It is at least c*_j, and each facility of the reference outside S0 serves C' for at most
      rho U (24.2).
      Rules: those of the_knapsack_instance_is_sparse, theorem-24.1. *)
  Theorem the_radii_admit_the_reference price budget :
    restriction given = Budget price budget -> follows_guesses given this ->
    (forall client, In client C' ->
       let R := radius this client in
       let is_light t := own_ball_weight given this client t <= rho_U in
       is_light R /\
       (R == 0 \/ exists facility, In facility F /\ R == d client facility) /\
       (forall facility, In facility F -> is_light (d client facility) -> d client facility <= R) /\
       reference_gap given this (Client client) <= R) /\
    forall facility, In facility (opened (reference this)) -> ~ In facility S0 ->
      star given this (kept this) facility <= rho_U.
  Proof. apply Sparse.Statements.theorem_24. Qed.

  (** Lemma 15. The extended LP has a feasible point of value at most lambda_1 (2 + delta) / 2 times U', and so its
      optimum is no more. For the knapsack and matroid problems the factor is just lambda_1.
      Rules: those of the_radii_admit_a_solution, those of the_radii_admit_the_reference. *)
  Theorem the_extended_lp_has_a_cheap_point :
    follows_guesses given this ->
    exists y x, lp_feasible given this y x /\ lp_value given this x <= lambda_1 / star_scale given * U'.
  Proof. apply Extended.some_point_is_cheap. Qed.

  (** * Splitting and the loop: Appendix A.2

      Each statement covers all three problems, though the paper has it for the robust one. *)

  Variable split : splitting.
  Local Notation copies := (copies split).
  Local Notation mass := (mass split).
  Local Notation copy_distance := (copy_distance given split).
  Local Notation objective := (objective given this split).

  (** Lemma 16. The outer balls lie within the radii. They hold at most a unit each and m' in all (16.1), the copies
      meet the limits (16.2), those of a preselected facility sum to 1 (16.3), and any other has a star of at most
      2 rho U (16.5).
      Rules: those of the_extended_lp_has_a_cheap_point, lp.feasible, lemma-16.copies, lemma-16.lightest. *)
  Theorem splitting_keeps_the_point :
    let y := volume split in
    let ball := first_ball split in
    follows_splitting given this split ->
    (forall copy, In copy copies -> 0 <= y copy <= 1) /\
    (forall client copy, sparsified given = true -> In client C' -> In copy copies -> ball client copy = true ->
       copy_distance client copy <= reach given this client) /\
    ((forall client, In client C' -> mass y (ball client) <= 1) /\
     rational (quota this) <= sum C' (fun client => mass y (ball client))) /\
    within_limits given (by_facility split y) /\
    (forall facility, In facility S0 -> by_facility split y facility == 1) /\
    (forall copy, In copy copies -> has_star given this (site split copy) = true ->
       copy_star given this split ball C' copy <= 2 * rho_U).
  Proof. exact Loop.Statements.lemma_16. Qed.

  (** Lemma 16. Serving each client from its outer ball meets Lemma 15's bound (16.4).
      Rules: those of splitting_keeps_the_point, lp.optimal. *)
  Theorem outer_balls_are_cheap :
    follows_rules given this -> follows_splitting given this split ->
    sum C' (fun client =>
      mass (fun copy => volume split copy * f this (lambda_1 * copy_distance client copy)) (first_ball split client))
    <= lambda_1 / star_scale given * U'.
  Proof. exact Loop.Statements.lemma_16_value. Qed.

  (** Lemma 19. The split point is feasible for the first auxiliary LP, and costs no more there than in the extended LP.
      Rules: those of splitting_keeps_the_point, lemma-19.levels. *)
  Theorem first_point_suits_the_loop :
    let start := first_state given this split in
    follows_levels given this split ->
    auxiliary_feasible given this split start (volume split) /\
    objective start (volume split) <= lp_value given this (service this).
  Proof. intros start rules. exact (conj (Steps.start_is_feasible rules) (Steps.start_is_cheap rules)). Qed.

  (** Lemma 17. After a move the point is still feasible and has the same objective, and solving again never raises it.
      Rules: those of first_point_suits_the_loop, lemma-17.moves, lp.optimal, lp.vertex. *)
  Theorem steps_keep_the_point now y :
    follows_levels given this split -> reached given this split now y ->
    (forall client, is_due this split now y client ->
       auxiliary_feasible given this split (move split now client) y /\
       objective (move split now client) y == objective now y) /\
    (forall next, is_optimal_vertex given this split now next -> objective now next <= objective now y).
  Proof. intros rules. exact (Steps.each_step_keeps_the_point rules now y). Qed.

  (** Lemma 17. Beyond the paper: there are finitely many moves, as each lowers by 1 a number that is never
      negative.
      Rules: those of steps_keep_the_point. *)
  Theorem moves_run_out now y :
    follows_levels given this split -> reached given this split now y ->
    0 <= moves_left this now /\
    forall client, is_due this split now y client -> moves_left this (move split now client) == moves_left this now - 1.
  Proof. intros rules. exact (Steps.loop_ends rules now y). Qed.

  (** Lemma 17. Beyond the paper: the loop ends. Each auxiliary LP on its way has an optimal vertex, so it is never
      stuck, and it reaches a state where no move is due.
      Rules: those of first_point_suits_the_loop. *)
  Theorem the_loop_ends :
    follows_levels given this split ->
    (forall now y, reached given this split now y -> exists next, is_optimal_vertex given this split now next) /\
    exists final, follows_loop given this split final.
  Proof. exact Termination.loop_is_never_stuck. Qed.

  (** Property 18. After each step, S0 is in the core and the core's other members are full (18.1), its balls are
      disjoint (18.2), levels are within the radii (18.3) and at least -1 (18.4), and stars are at most 2 rho U (18.5).
      Rules: those of steps_keep_the_point. *)
  Theorem states_stay_in_order now y :
    follows_levels given this split -> reached given this split now y ->
    (forall facility, In facility S0 -> In (virtual given facility) (core now)) /\
    (forall holder, In holder (core now) ->
       In holder (map (virtual given) S0) \/ In holder C' /\ full now holder = true) /\
    (forall holder other, In holder (core now) -> In other (core now) ->
       meets split (outer now holder) (outer now other) = true -> holder = other) /\
    (forall client, In client C' -> sparsified given = true ->
       D (level now client) <= tau given * reach given this client) /\
    (forall client, In client C' -> (-1 <= level now client)%Z) /\
    (forall copy, In copy copies -> has_star given this (site split copy) = true ->
       copy_star given this split (outer now) C' copy <= 2 * rho_U).
  Proof. intros rules. exact (Steps.property_18 rules now y). Qed.

  Variable final : ending.
  Local Notation charges := (charges given this split final).

  (** Lemma 20. At the end at most two copies are fractional, and each full client has a unit of volume within
      (3 tau - 1) / (tau - 1) D_l.
      Rules: those of steps_keep_the_point, lemma-20.settled. *)
  Theorem last_point_is_nearly_integral :
    let now := last_state final in
    follows_loop given this split final ->
    (length (fractional split final) <= 2)%nat /\
    forall client, In client C' -> full now client = true ->
      1 <= mass (last_point final) (fun copy => copy_distance client copy <=? full_reach given * D (level now client)).
  Proof. exact Loop.Statements.lemma_20. Qed.

  (** Lemma 21. The last point serves m' clients of C' in the natural LP for no more than the charges, and those meet
      Lemma 15's bound.
      Rules: those of last_point_is_nearly_integral. *)
  Theorem last_point_is_cheap :
    follows_rules given this -> follows_loop given this split final ->
    within_limits given (by_facility split (last_point final)) /\
    (exists x, is_assignment this split final x /\ assignment_cost given this split x <= charges) /\
    charges <= lambda_1 / star_scale given * U'.
  Proof. exact Loop.Statements.lemma_21. Qed.

  (** Theorem 6. Under a matroid the loop ends on an integral point.
      Rules: those of last_point_is_nearly_integral. *)
  Theorem matroid_point_is_integral rank :
    restriction given = Matroid rank -> follows_loop given this split final -> fractional split final = nil.
  Proof. intros kind rules. exact (Fractions.matroid_vertex_is_integral rules kind). Qed.

  (** * The last step

      The paper adds to the objective of y' in the natural LP, and Theorem 25 is then false (erratum
      last-step-baseline). Its proofs add to the charges, Lemma 21's upper bound on that objective, and the ratios need
      no more. *)

  Variable output : solution.

  (** Theorem 22. The robust problem's last step gives a solution, and adds at most 5 rho U to what Lemma 21's
      proof charges the clients.
      Rules: those of last_point_is_nearly_integral, theorem-22.feasible. *)
  Theorem robust_last_step most :
    restriction given = Count most -> follows_last_step given this split final output ->
    feasible given output /\ value_on_remaining given this output <= charges + 5 * rho_U.
  Proof.
    intros kind rules.
    apply (Loop.Statements.last_step 5 rules).
    unfold increase.
    now rewrite kind.
  Qed.

  (** Theorem 22. Some lambda > 0 meets all that the rules ask of it: the paper's does, for every problem.
      Rules: input.metric, input.instance. *)
  Theorem paper_scale_is_usable :
    valid given ->
    0 < paper_scale given <= largest_scale given /\ largest_scale given / sigma given <= star_scale given.
  Proof. apply Loop.Statements.paper_scale_is_usable. Qed.

  (** Theorem 25. The knapsack problem's last step gives a solution, and adds at most 3 rho U to what Lemma 21's
      proof charges the clients.
      Rules: those of last_point_is_nearly_integral, theorem-25.feasible. *)
  Theorem knapsack_last_step price budget :
    restriction given = Budget price budget -> follows_last_step given this split final output ->
    feasible given output /\ value_on_remaining given this output <= charges + 3 * rho_U.
  Proof.
    intros kind rules.
    apply (Loop.Statements.last_step 3 rules).
    unfold increase.
    now rewrite kind.
  Qed.

  (** * The ratios *)

  Local Notation follows_algorithm := (follows_algorithm given this split final output).

  (** Theorem 5. For all three problems and any parameters, the output is a solution within the paper's ratio.
      Rules: those of robust_last_step, those of knapsack_last_step. *)
  Theorem within_the_ratio :
    follows_algorithm ->
    feasible given output /\ (scale this == paper_scale given -> cost given output <= paper_ratio given * REF).
  Proof. exact Loop.Statements.ratios. Qed.

  (** Theorem 5. Beyond the paper: it is within the sharper ratio too, for every lambda that the rules allow.
      Rules: those of within_the_ratio. *)
  Theorem within_the_sharper_ratio : follows_algorithm -> cost given output <= sharp_ratio given (scale this) * REF.
  Proof. exact Loop.Ratio.within_sharp_ratio. Qed.

  (** Theorem 5. Robust ordered k-median is approximated within 127.
      Rules: those of robust_last_step. *)
  Theorem robust_ratio most :
    follows_algorithm -> tau given = 20 # 11 -> restriction given = Count most -> scale this == paper_scale given ->
    delta given = 0.81765 -> epsilon given <= 1 # 7170 -> rho given <= 1 # 7170 ->
    cost given output <= 127 * REF.
  Proof. intros rules at_tau. exact (Headlines.robust_headline rules at_tau most). Qed.

  (** Theorem 6. Ordered matroid median is approximated within 19.8. That the last point is integral is not assumed.
      Rules: those of last_point_is_nearly_integral, theorem-6.output. *)
  Theorem matroid_ratio rank :
    follows_algorithm -> tau given = 20 # 11 -> restriction given = Matroid rank -> scale this == paper_scale given ->
    epsilon given <= 1 # 58800 ->
    cost given output <= 19.8 * REF.
  Proof. intros rules at_tau. exact (Headlines.matroid_headline rules at_tau rank). Qed.

  (** Theorem 6. Ordered knapsack median is approximated within 41.6.
      Rules: those of knapsack_last_step. *)
  Theorem knapsack_ratio price budget :
    follows_algorithm -> tau given = 20 # 11 -> restriction given = Budget price budget ->
    scale this == paper_scale given -> delta given = 2 # 3 -> epsilon given <= 1 # 76969 -> rho given <= 1 # 76969 ->
    cost given output <= 41.6 * REF.
  Proof. intros rules at_tau. exact (Headlines.knapsack_headline rules at_tau price budget). Qed.
End Run.

(** * Better ratios for the same algorithm

    The algorithm tries every function on the list of Lemma 1 and keeps the best output. So any function on the list may
    stand in the analysis, and the paper's average weights are not the best choice. The rules name the weights only in
    [valid] and [is_right_guess]: no stage after the guess looks at them. So a run from the better function is stated as
    one that follows the rules for other weights, while its cost is measured with the true ones. *)

(** Theorem 5. Beyond the paper: for all three problems and every solution, the list holds a function from which every
    run is within the thrifty ratio of that solution. Its slopes are at least the last weight, as those that okverify
    enumerates are.
    Rules: input.metric, input.instance, solution.reference. *)
Theorem the_list_holds_a_thrifty_guess given plan :
  valid given -> feasible given plan ->
  exists listed other,
    is_listed given listed /\ (forall x, 0 < x -> weight given (pred (quantity given)) <= slope listed x) /\
    valid (with_weights given other) /\ is_right_guess (with_weights given other) plan listed /\
    forall this split final output,
      reference this = plan -> guessed this = listed ->
      follows_algorithm (with_weights given other) this split final output ->
      feasible given output /\ cost given output <= thrifty_ratio given (scale this) * cost given plan.
Proof. apply ThriftyRatio.some_listed_guess_is_thrifty. Qed.

(** Theorem 6. Beyond the paper: at the paper's parameters and lambda, the thrifty ratio is 113.1 in the place of 127,
    15.7 in the place of 19.8, and 31.7 in the place of 41.6.
    Rules: input.metric, input.instance. *)
Theorem thrifty_headlines given :
  valid given -> tau given = 20 # 11 ->
  let ratio := thrifty_ratio given (paper_scale given) in
  match restriction given with
  | Count _ => delta given = 0.81765 -> epsilon given <= 1 # 7170 -> rho given <= 1 # 7170 -> ratio <= 113.1
  | Matroid _ => epsilon given <= 1 # 58800 -> ratio <= 15.7
  | Budget _ _ => delta given = 2 # 3 -> epsilon given <= 1 # 76969 -> rho given <= 1 # 76969 -> ratio <= 31.7
  end.
Proof. apply ThriftyRatio.thrifty_ratio_by_value. Qed.

(** * The tie between these theorems and real runs

    [all_rules] is the checker that is extracted. It need not be read: the theorem says what its acceptance means,
    whatever its last three arguments, which hold the evidence. *)

(** Theorem 5. The tie, for all three problems: a run that the extracted checker accepts follows all the rules, and is
    within the ratio that it states. That a matroid's rank function is one is assumed here. *)
Theorem accepted_runs_are_within_their_ratio given this output stated_ratio shares duals records :
  has_lawful_rank given ->
  Deciding.accepts (Loop.Tie.all_rules given this output stated_ratio shares duals records) = true ->
  (exists split final, follows_algorithm given this split final output) /\
  scale this == paper_scale given /\ stated_ratio == paper_ratio given /\
  feasible given output /\ cost given output <= stated_ratio * cost given (reference this).
Proof. apply Loop.Tie.all_rules_sound. Qed.

(** Theorem 6. For nested quotas in which no facility stands twice, that assumption holds. *)
Theorem nested_quotas_are_a_matroid given nest :
  restriction given = Matroid (quota_rank nest) -> NoDup (sites_of nest) -> has_lawful_rank given.
Proof. unfold has_lawful_rank. intros ->. apply Quotas.quota_rank_is_lawful. Qed.

(** Theorem 22. The tie for a given start, which need not be optimal: an accepted run follows the rounding's rules. *)
Theorem accepted_starts_follow_the_last_step given this output stated_ratio shares records :
  has_lawful_rank given ->
  Deciding.accepts (Loop.Tie.rules_from_any_point given this output stated_ratio shares records) = true ->
  exists split final, follows_last_step given this split final output.
Proof. intros lawful follows%Loop.Tie.rules_from_any_point_sound; eauto. Qed.

(** Theorem 5. The rules of a whole run contain the hypotheses of every theorem above. So these all apply to a run that
    the checker accepts, and none is vacuous. *)
Theorem the_rules_contain_every_hypothesis given this split final output :
  follows_algorithm given this split final output ->
  valid given /\ feasible given (reference this) /\ is_right_guess given (reference this) (guessed this) /\
  follows_sparsification given this /\ follows_guesses given this /\ follows_rules given this /\
  follows_splitting given this split /\ follows_levels given this split /\
  reached given this split (last_state final) (last_point final) /\
  follows_loop given this split final /\ follows_last_step given this split final output.
Proof. apply Loop.Statements.rules_unfold. Qed.

End IterativeTheorems.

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
Proof. apply FaultTolerant.Statements.lemma_7. Qed.

(** Lemma 8. For every T >= 0, a client pays at most 3 r_j dav(j) + 435.6 T + X_j in every outcome, where X_j is not
    negative and its mean is at most 226.7 times the client's truncated cost in the LP. The point need not be optimal.
    Rules: input.metric, lp.feasible, lemma-27.units, lemma-27.bundles, lemma-27.turns, lemma-8.dangerous,
    lemma-8.filter, lemma-26.apart, lemma-26.idle, decomposition.probabilities, decomposition.marginals,
    decomposition.members. *)
Theorem service_cost_has_a_small_excess problem this client cutoff :
  follows_rounding problem this -> (client < client_count (space problem))%nat -> 0 <= cutoff ->
  has_small_excess problem this client cutoff 435.6 226.7.
Proof. now apply FaultTolerant.Statements.lemma_8. Qed.

(** Lemma 8. Beyond the paper: the same holds with 155.8 in the place of both constants.
    Rules: those of service_cost_has_a_small_excess. *)
Theorem service_cost_has_a_smaller_excess problem this client cutoff :
  follows_rounding problem this -> (client < client_count (space problem))%nat -> 0 <= cutoff ->
  has_small_excess problem this client cutoff 155.8 155.8.
Proof. now apply FaultTolerant.Statements.lemma_8. Qed.

(** Lemma 8. Beyond the paper, which cites this: the distribution exists. The copies' volumes are the mean of finitely
    many integral points of the auxiliary LP.
    Rules: input.metric, lp.feasible, lemma-27.units, lemma-27.bundles, lemma-27.turns, lemma-8.dangerous,
    lemma-8.filter, lemma-26.apart, lemma-26.idle. *)
Theorem the_distribution_exists problem this :
  valid problem -> lp_feasible problem (terms_of problem (guessed this)) (solved this) ->
  follows_splitting problem this -> follows_algorithm_2 problem this ->
  follows_filtering problem this -> follows_algorithm_3 problem this ->
  exists distribution, decomposes problem this distribution.
Proof. intros ? point ? ? ? ?. exact (Distribution.distribution_exists point). Qed.

(** Theorem 9. For Top-l, every outcome is feasible, and the expected cost is at most 666 times the reference's.
    Rules: those of service_cost_has_a_small_excess, solution.reference, lemma-7.threshold, lp.optimal. *)
Theorem top_ratio problem this count connection :
  follows_rules problem this -> guessed this = TopGuess count connection ->
  approximates problem this 666.
Proof. now apply FaultTolerant.Statements.theorem_9. Qed.

(** Theorem 9. Beyond the paper: the same algorithm is within 315.
    Rules: those of top_ratio. *)
Theorem sharper_top_ratio problem this count connection :
  follows_rules problem this -> guessed this = TopGuess count connection ->
  approximates problem this 315.
Proof. now apply FaultTolerant.Statements.theorem_9. Qed.

(** Lemma 10. On any non-negative costs, the sparse weights give at most the true cost, and at least that over 1 +
    delta.
    Rules: lemma-10.positions. *)
Theorem sparse_weights_lose_little problem sparse costs :
  valid problem -> are_sparse_weights problem sparse ->
  length costs = client_count (space problem) -> (forall value, In value costs -> 0 <= value) ->
  ordered_cost sparse costs <= ordered_cost (weight problem) costs <= (1 + delta problem) * ordered_cost sparse costs.
Proof. apply FaultTolerant.Statements.lemma_10. Qed.

(** Lemma 11. With the right guess, FT(w) has a feasible point whose value is at most the solution's cost.
    Rules: input.metric, solution.reference, lemma-10.positions, lemma-11.thresholds. *)
Theorem general_lp_is_a_relaxation problem opened sparse thresholds :
  let choice := SparseGuess sparse thresholds in
  valid problem -> feasible problem opened -> right_guess problem opened choice ->
  exists candidate,
    lp_feasible problem (terms_of problem choice) candidate /\
    lp_value (terms_of problem choice) candidate <= cost problem opened.
Proof. apply FaultTolerant.Statements.lemma_11. Qed.

(** Lemma 11. For any weights, every solution has a right guess.
    Rules: input.metric, solution.reference. *)
Theorem a_right_guess_exists problem opened :
  valid problem -> feasible problem opened ->
  exists sparse thresholds, right_guess problem opened (SparseGuess sparse thresholds).
Proof. intros ?. apply Guesses.right_guess_exists. Qed.

(** Theorem 12. For any weights, every outcome is feasible, and the expected cost is within
    (1 + delta)(229.7 + 435.6 (1 + 2 eps)) of the reference's.
    Rules: those of service_cost_has_a_small_excess, solution.reference, lemma-10.positions, lemma-11.thresholds,
    lp.optimal. *)
Theorem general_ratio problem this :
  follows_rules problem this -> approximates problem this (ratio problem this 435.6 226.7).
Proof. now apply FaultTolerant.Statements.theorem_12. Qed.

(** Theorem 12. With eps and delta at most 1/2196, that ratio is at most 666.
    Rules: those of general_ratio. *)
Theorem headline_ratio problem this :
  follows_rules problem this -> epsilon problem <= 1 # 2196 -> delta problem <= 1 # 2196 ->
  approximates problem this 666.
Proof. now apply FaultTolerant.Statements.headline. Qed.

(** Theorem 12. Beyond the paper: the same algorithm is within (1 + delta)(158.8 + 155.8 (1 + 2 eps)).
    Rules: those of general_ratio. *)
Theorem sharper_general_ratio problem this :
  follows_rules problem this -> approximates problem this (ratio problem this 155.8 155.8).
Proof. now apply FaultTolerant.Statements.theorem_12. Qed.

(** Theorem 12. Beyond the paper: with eps and delta at most 1/2196, that ratio is at most 315.
    Rules: those of general_ratio. *)
Theorem sharper_headline_ratio problem this :
  follows_rules problem this -> epsilon problem <= 1 # 2196 -> delta problem <= 1 # 2196 ->
  approximates problem this 315.
Proof. now apply FaultTolerant.Statements.headline. Qed.

(** Lemma 26. The set of a client in D' lies within a tenth of its radius, and any two of these sets that meet are
    nested.
    Rules: input.metric, lemma-27.units, lemma-8.dangerous, lemma-26.apart, lemma-26.idle. *)
Theorem sets_are_small_and_laminar problem this client :
  valid problem -> follows_splitting problem this -> follows_filtering problem this ->
    follows_algorithm_3 problem this ->
  In client (kept this) ->
  let set owner := filter (in_set this owner) (below (copy_count this)) in
  (forall copy, In copy (set client) -> 10 * copy_distance problem this client copy <= radius problem this client) /\
  (forall other common, In other (kept this) -> In common (set client) -> In common (set other) ->
     incl (set client) (set other) \/ incl (set other) (set client)).
Proof. apply FaultTolerant.Statements.lemma_26. Qed.

(** Lemma 27. Each bundle in a client's queue lies within three times the radius of the matching unit of volume.
    Rules: input.metric, lemma-27.units, lemma-27.bundles, lemma-27.turns. *)
Theorem bundles_are_near problem this client rank copy :
  valid problem -> follows_splitting problem this -> follows_algorithm_2 problem this ->
  (client < client_count (space problem))%nat -> (rank < requirement problem client)%nat ->
  In copy (queued this client rank) ->
  copy_distance problem this client copy <= 3 * unit_radius problem this client rank.
Proof. apply FaultTolerant.Statements.lemma_27. Qed.

(** Theorem 12. The tie: a run that the extracted checker accepts follows all the rules, whatever the hints. So every
    fault-tolerant theorem applies to it. *)
Theorem accepted_runs_follow_the_rules problem this hints :
  Deciding.accepts (FaultTolerant.Tie.all_rules problem this hints) = true -> follows_rules problem this.
Proof. apply FaultTolerant.Tie.all_rules_sound. Qed.

(** Lemma 8. The tie for a given start, which need not be optimal: an accepted run follows the rules of the rounding. *)
Theorem accepted_starts_follow_the_rounding problem this hints :
  Deciding.accepts (FaultTolerant.Tie.rules_from_any_point problem this hints) = true -> follows_rounding problem this.
Proof. apply FaultTolerant.Tie.rules_from_any_point_sound. Qed.

(** Theorem 12. The rules of a whole run contain the hypotheses of every fault-tolerant theorem, so none is vacuous. *)
Theorem the_rules_contain_every_fault_tolerant_hypothesis problem this :
  follows_rules problem this ->
  valid problem /\ feasible problem (reference this) /\ right_guess problem (reference this) (guessed this) /\
  (forall sparse thresholds, guessed this = SparseGuess sparse thresholds -> are_sparse_weights problem sparse) /\
  follows_splitting problem this /\ follows_algorithm_2 problem this /\ follows_filtering problem this /\
  follows_algorithm_3 problem this /\ follows_rounding problem this.
Proof. apply FaultTolerant.Statements.rules_unfold. Qed.

End FaultTolerantTheorems.
