From Coq Require Import QArith Qminmax Qround List.
From Okverify Require Import SpecCommon.
Import ListNotations.

(** * The fault-tolerant problem: Section 3 and Appendix D *)

Module FaultTolerant.

(** ** The problem *)

Record instance := {
  space : metric;
  open_count : nat;              (* k *)
  requirement : nat -> nat;      (* r_j *)
  weight : nat -> Q;             (* w *)
  epsilon : Q;
  delta : Q;
}.

(** One Top-l in the objective of a relaxation. *)
Record term := {
  position : nat;                (* l, from 1 *)
  step : Q;                      (* its factor in the objective *)
  threshold : Q;                 (* where its row truncates the distances *)
}.

Record point := {
  service : nat -> nat -> Q;     (* x, by client and facility *)
  opening : nat -> Q;            (* y *)
  limit : nat -> Q;              (* R_l, by position *)
}.

Inductive guess :=
  | TopGuess (count : nat) (connection : Q)                       (* l and T_l *)
  | SparseGuess (sparse_weight : nat -> Q) (thresholds : nat -> Q). (* w with a tilde, by rank; T_l, by position *)

Record outcome := { probability : Q; chosen : list nat (* the copies that open *) }.

(** What a run records. Copies are those after all splitting, Algorithm 2's included (erratum bundle-split). A client's
    units, and the bundles in its queue, have the ranks 0 to r_j - 1. *)
Record run := {
  reference : list nat;                  (* the solution that the guess comes from *)
  guessed : guess;
  solved : point;
  copy_count : nat;
  site : nat -> nat;                     (* g, the facility of a copy *)
  volume : nat -> Q;
  unit_copies : nat -> nat -> list nat;  (* F_{j,p} *)
  bundle_count : nat;
  bundle : nat -> list nat;
  maker : nat -> nat;                    (* the client that made a bundle ... *)
  maker_rank : nat -> nat;               (* ... and the rank at which it queued it *)
  queue : nat -> nat -> nat;             (* U_{j,p} *)
  turn : nat -> nat -> nat;              (* the iteration of Algorithm 2 that appended U_{j,p} ... *)
  reach : nat -> nat -> Q;               (* ... and dmax(j, U) for the closest unit U of F'_j at that time *)
  kept : list nat;                       (* D' *)
  laminar_set : nat -> list nat;         (* B'_j, as facilities *)
  outcomes : list outcome;               (* the distribution *)
}.

(** L_T *)
Definition truncated (cutoff length : Q) : Q := if cutoff <=? length then length else 0.

Section Problem.
  Variable problem : instance.
  Local Notation n := (client_count (space problem)).
  Local Notation m := (facility_count (space problem)).
  Local Notation d := (distance (space problem)).
  Local Notation r := (requirement problem).

  Record valid : Prop := {
    valid_metric : is_metric (space problem);
    valid_weights : are_weights n (weight problem);
    valid_requirements : forall client, (client < n -> 1 <= r client)%nat;
    valid_open_count : (open_count problem <= m)%nat;
    valid_epsilon : 0 < epsilon problem;
    valid_delta : 0 < delta problem;
  }.

  Record feasible (opened : list nat) : Prop := {
    opened_distinct : NoDup opened;
    opened_exist : forall facility, In facility opened -> (facility < m)%nat;
    opened_few : (length opened <= open_count problem)%nat;
    opened_enough : forall client, (client < n -> r client <= length opened)%nat;
  }.

  (** A client uses its r_j nearest open facilities. *)
  Definition used (opened : list nat) (client : nat) : list nat :=
    firstn (r client) (sort (fun one other => d client one <=? d client other) opened).

  Definition service_cost (opened : list nat) (client : nat) : Q := sum (used opened client) (d client).

  Definition cost (opened : list nat) : Q := ordered_cost (weight problem) (map (service_cost opened) (below n)).

  (** xi_l, the l-th longest single connection. *)
  Definition connection_at (opened : list nat) (place : nat) : Q :=
    largest (flat_map (fun client => map (d client) (used opened client)) (below n)) (pred place).

  (** ** The relaxations: Top-LP has one term, and FT(w) has several *)

  Definition lp_cost (candidate : point) (client : nat) : Q :=
    sum (below m) (fun facility => service candidate client facility * d client facility).

  Definition truncated_cost (candidate : point) (cutoff : Q) (client : nat) : Q :=
    sum (below m) (fun facility => service candidate client facility * truncated cutoff (d client facility)).

  (** The paper's second row, for every set of l clients, is stated for the dearest such set. *)
  Record lp_feasible (terms : list term) (candidate : point) : Prop := {
    row_truncated : forall each, In each terms ->
      sum (below n) (truncated_cost candidate (threshold each)) <= limit candidate (position each);
    row_dearest : forall each, In each terms ->
      top (position each) (map (lp_cost candidate) (below n)) <= limit candidate (position each);
    row_requirement : forall client, (client < n)%nat -> sum (below m) (service candidate client) == rational (r client);
    row_count : sum (below m) (opening candidate) == rational (open_count problem);
    row_service : forall client facility, (client < n)%nat -> (facility < m)%nat ->
      0 <= service candidate client facility <= opening candidate facility;
    row_opening : forall facility, (facility < m)%nat -> 0 <= opening candidate facility <= 1;
  }.

  Definition lp_value (terms : list term) (candidate : point) : Q :=
    sum terms (fun each => step each * limit candidate (position each)).

  (** FT(w) leaves out the positions where the sparse weights do not drop: their R_l is free and costs nothing. *)
  Definition terms_of (choice : guess) : list term :=
    match choice with
    | TopGuess count connection => [ {| position := count; step := 1; threshold := 1.001 * connection |} ]
    | SparseGuess sparse thresholds =>
        filter (fun each => negb (step each =? 0))
          (map (fun rank => {| position := S rank;
                               step := sparse rank - (if (S rank <? n)%nat then sparse (S rank) else 0);
                               threshold := thresholds (S rank) |}) (below n))
    end.

  (** ** The guesses *)

  (** POS *)
  Definition is_position (place : nat) : Prop :=
    exists power : nat, Z.of_nat place = Z.min (Qceiling ((1 + delta problem) ^ Z.of_nat power)) (Z.of_nat n).

  (** Each weight drops to that of the first position at or after its own. *)
  Definition are_sparse_weights (sparse : nat -> Q) : Prop :=
    forall rank, (rank < n)%nat -> exists next,
      is_position (S next) /\ (rank <= next)%nat /\
      (forall other, is_position (S other) -> rank <= other -> next <= other)%nat /\
      sparse rank == weight problem next.

  (** The enumeration has hit the right guess for this solution. T_l may be any number within the paper's bounds, as
      repaired by erratum threshold-strictness. That it is from a short list matters only to the running time. *)
  Definition right_guess (opened : list nat) (choice : guess) : Prop :=
    let xi := connection_at opened in
    match choice with
    | TopGuess count connection =>
        (1 <= count <= n)%nat /\
        (forall rank, (rank < n)%nat -> weight problem rank == indicator (rank <? count)%nat) /\
        connection == xi count
    | SparseGuess sparse _ =>
        are_sparse_weights sparse /\
        forall each, In each (terms_of choice) ->
          (xi (position each) < threshold each \/ xi (position each) == 0 /\ threshold each == 0) /\
          threshold each <= (1 + epsilon problem) * xi (position each) + epsilon problem * xi 1%nat / rational n
    end.

  (** ** The rounding *)

  Variable this : run.

  Definition copy_distance (client copy : nat) : Q := d client (site this copy).
  Definition volume_of (copies : list nat) : Q := sum copies (volume this).

  (** F_j, dmax^p(j), dav^p(j); then dmax(j) and dav^r(j), which belong to the last unit. *)
  Definition connected (client : nat) : list nat := flat_map (unit_copies this client) (below (r client)).
  Definition unit_radius (client rank : nat) : Q :=
    fold_right Qmax 0 (map (copy_distance client) (unit_copies this client rank)).
  Definition unit_average (client rank : nat) : Q :=
    sum (unit_copies this client rank) (fun copy => volume this copy * copy_distance client copy).
  Definition radius (client : nat) : Q := unit_radius client (pred (r client)).
  Definition average (client : nat) : Q := unit_average client (pred (r client)).

  Definition volume_at (facility : nat) (copies : list nat) : Q :=
    volume_of (filter (fun copy => site this copy =? facility)%nat copies).

  (** The copies share out y. Each client takes the nearest r_j units of volume, whole copies only, and that is x. (No
      other x is better in any row, so the paper assumes this one, and a run computes it from y.) *)
  Record follows_splitting : Prop := {
    copies_exist : forall copy, (copy < copy_count this)%nat -> (site this copy < m)%nat /\ 0 < volume this copy;
    copies_share_opening : forall facility, (facility < m)%nat ->
      volume_at facility (below (copy_count this)) == opening (solved this) facility;
    copies_share_service : forall client facility, (client < n)%nat -> (facility < m)%nat ->
      volume_at facility (connected client) == service (solved this) client facility;
    units_distinct : forall client, (client < n)%nat -> NoDup (connected client);
    units_exist : forall client copy, (client < n)%nat -> In copy (connected client) -> (copy < copy_count this)%nat;
    units_whole : forall client rank, (client < n)%nat -> (rank < r client)%nat ->
      volume_of (unit_copies this client rank) == 1;
    units_in_order : forall client rank copy, (client < n)%nat -> (S rank < r client)%nat ->
      In copy (unit_copies this client (S rank)) -> unit_radius client rank <= copy_distance client copy;
    units_nearest : forall client copy, (client < n)%nat -> (copy < copy_count this)%nat ->
      In copy (connected client) \/ radius client <= copy_distance client copy;
  }.

  Definition queued (client rank : nat) : list nat := bundle this (queue this client rank).

  (** F'_j, when the queue holds [rank] bundles. *)
  Definition remaining (client rank : nat) : list nat :=
    filter (fun copy => forallb (fun earlier => negb (member copy (queued client earlier))) (below rank))
      (connected client).

  (** At this iteration, the client's queue holds just [rank] bundles. *)
  Definition waiting (iteration client rank : nat) : Prop :=
    (iteration <= turn this client rank /\ (rank = 0 \/ turn this client (pred rank) < iteration))%nat.

  Record follows_algorithm_2 : Prop := {
    (* The closest unit of F'_j ends at the distance [reach]. *)
    reach_of_closest_unit : forall client rank, (client < n)%nat -> (rank < r client)%nat ->
      volume_of (filter (fun copy => copy_distance client copy <? reach this client rank) (remaining client rank)) < 1
      <= volume_of (filter (fun copy => copy_distance client copy <=? reach this client rank) (remaining client rank));
    (* The client whose closest unit ends nearest goes next. *)
    least_reach_first : forall client rank other other_rank,
      (client < n)%nat -> (rank < r client)%nat -> (other < n)%nat -> (other_rank < r other)%nat ->
      waiting (turn this client rank) other other_rank -> reach this client rank <= reach this other other_rank;
    (* It queues a bundle that is made by then, and that meets this unit. *)
    queued_bundle_meets : forall client rank, (client < n)%nat -> (rank < r client)%nat ->
      let index := queue this client rank in
      (index < bundle_count this)%nat /\
      (turn this (maker this index) (maker_rank this index) <= turn this client rank)%nat /\
      exists copy, In copy (remaining client rank) /\ In copy (bundle this index) /\
                   copy_distance client copy <= reach this client rank;
    (* A new bundle is that unit ... *)
    new_bundle_is_the_unit : forall index, (index < bundle_count this)%nat ->
      let client := maker this index in
      let rank := maker_rank this index in
      (client < n)%nat /\ (rank < r client)%nat /\ queue this client rank = index /\
      NoDup (bundle this index) /\ volume_of (bundle this index) == 1 /\
      forall copy, In copy (bundle this index) ->
        In copy (remaining client rank) /\ copy_distance client copy <= reach this client rank;
    (* ... and is made only if the unit meets no other. *)
    new_bundle_meets_none : forall earlier index copy, (earlier < index < bundle_count this)%nat ->
      In copy (bundle this index) -> ~ In copy (bundle this earlier);
  }.

  Definition dangerous (client : nat) : Prop := 45 * average client < radius client.

  Definition in_conflict (client other : nat) : Prop :=
    r client = r other /\ client_distance (space problem) client other <= 6 * Qmax (average client) (average other).

  (** Dangerous clients are taken by non-decreasing dav^r (erratum filter-order). One that is still unmarked is kept,
      and marks those in conflict with it, itself among them. *)
  Record follows_filtering : Prop := {
    kept_are_dangerous : forall client, In client (kept this) -> (client < n)%nat /\ dangerous client;
    kept_were_unmarked : forall client other, In client (kept this) -> In other (kept this) ->
      in_conflict client other -> client = other;
    dangerous_are_marked : forall client, (client < n)%nat -> dangerous client ->
      exists leader, In leader (kept this) /\ in_conflict client leader /\ average leader <= average client;
  }.

  (** B_j and B'_j, as sets of copies. *)
  Definition in_ball (client copy : nat) : bool := 15 * copy_distance client copy <=? radius client.
  Definition in_set (client copy : nat) : bool := member (site this copy) (laminar_set this client).

  (** B'_j is B_j, with the sets of smaller requirement that meet B_j. *)
  Definition follows_algorithm_3 : Prop :=
    forall client copy, In client (kept this) -> (copy < copy_count this)%nat ->
      in_set client copy =
      in_ball client copy ||
      existsb (fun other => (r other <? r client)%nat && in_set other copy &&
                            existsb (fun common => in_set other common && in_ball client common) (below (copy_count this)))
        (kept this).

  Definition opened_by (result : outcome) : list nat := map (site this) (chosen result).
  Definition open_among (result : outcome) (test : nat -> bool) : nat := length (filter test (chosen result)).

  Definition mean (distribution : list outcome) (value : outcome -> Q) : Q :=
    sum distribution (fun result => probability result * value result).

  (** An integral point of the auxiliary LP. *)
  Record is_integral_point (result : outcome) : Prop := {
    chosen_exist : forall copy, In copy (chosen result) -> (copy < copy_count this)%nat;
    one_in_each_bundle : forall index, (index < bundle_count this)%nat ->
      open_among result (fun copy => member copy (bundle this index)) = 1%nat;
    nearly_full_sets : forall client, In client (kept this) ->
      (pred (r client) <= open_among result (in_set client) <= r client)%nat;
    one_copy_each : NoDup (opened_by result);
    exactly_k : length (chosen result) = open_count problem;
  }.

  (** y is the mean of the distribution, whose outcomes are such points. *)
  Record decomposes (distribution : list outcome) : Prop := {
    probabilities_nonnegative : forall result, In result distribution -> 0 <= probability result;
    probabilities_total : sum distribution probability == 1;
    marginals : forall copy, (copy < copy_count this)%nat ->
      mean distribution (fun result => indicator (member copy (chosen result))) == volume this copy;
    outcomes_integral : forall result, In result distribution -> is_integral_point result;
  }.

  (** ** All the rules *)

  (** The rounding starts from any feasible point. *)
  Record follows_rounding : Prop := {
    instance_is_valid : valid;
    point_is_feasible : lp_feasible (terms_of (guessed this)) (solved this);
    splitting_rules : follows_splitting;
    bundling_rules : follows_algorithm_2;
    filtering_rules : follows_filtering;
    laminar_rules : follows_algorithm_3;
    distribution_rules : decomposes (outcomes this);
  }.

  Record follows_rules : Prop := {
    rounding_rules : follows_rounding;
    reference_is_feasible : feasible (reference this);
    guess_is_right : right_guess (reference this) (guessed this);
    point_is_optimal : forall candidate, lp_feasible (terms_of (guessed this)) candidate ->
      lp_value (terms_of (guessed this)) (solved this) <= lp_value (terms_of (guessed this)) candidate;
  }.

  (** ** The conclusions *)

  (** Lemma 8, with these two constants in the place of 435.6 and 226.7. [excess] is X_j. *)
  Definition has_small_excess (client : nat) (cutoff threshold_factor expectation_factor : Q) : Prop :=
    exists excess : outcome -> Q,
      (forall result, In result (outcomes this) ->
         0 <= excess result /\
         service_cost (opened_by result) client
         <= 3 * lp_cost (solved this) client + threshold_factor * cutoff + excess result) /\
      mean (outcomes this) excess <= expectation_factor * truncated_cost (solved this) cutoff client.

  Definition expected_cost : Q := mean (outcomes this) (fun result => cost (opened_by result)).

  Definition approximates (factor : Q) : Prop :=
    (forall result, In result (outcomes this) -> feasible (opened_by result)) /\
    expected_cost <= factor * cost (reference this).

  (** The ratio that follows from a Lemma 8 with these constants in the place of 435.6 and 226.7. *)
  Definition ratio (threshold_factor expectation_factor : Q) : Q :=
    match guessed this with
    | TopGuess _ _ => 3 + expectation_factor + 1.001 * threshold_factor
    | SparseGuess _ _ => (1 + delta problem) * (3 + expectation_factor + threshold_factor * (1 + 2 * epsilon problem))
    end.
End Problem.

End FaultTolerant.
