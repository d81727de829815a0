(** * The problems, their costs, and the rules of the algorithms

    This file and Theorems.v are all that must be read to know what is proved of arXiv 2011.04289. It has four parts:
    what all problems share; the robust, matroid and knapsack problems up to the first LP; their rounding; and the
    fault-tolerant problem. It departs from the paper in three ways.

    - The algorithms are those that docs/errata.md repairs.
    - An algorithm is not a program here, but a record of rules that the choices of a run must meet. So the theorems
      cover every way to break a tie. They say nothing of running time, nor, unless stated, that a run exists.
    - Any feasible solution, the reference, stands wherever the paper has the optimum. REF is its cost.

    Numbers are exact rationals, and [==] is their equality. Facilities, clients and everything else that is counted are
    natural numbers from 0. A table is a function, and only its values within the stated range matter. *)

From Coq Require Import QArith Qminmax Qround List Bool Sorted.
Import ListNotations.

(** * What all four problems share *)

(** ** Sums *)

Definition below (count : nat) : list nat := seq 0 count.

Fixpoint sum {Item : Type} (items : list Item) (term : Item -> Q) : Q :=
  match items with
  | [] => 0
  | item :: rest => term item + sum rest term
  end.

Definition rational (count : nat) : Q := inject_Z (Z.of_nat count).

Definition indicator (condition : bool) : Q := if condition then 1 else 0.

Notation "a <=? b" := (Qle_bool a b) (at level 70) : Q_scope.
Notation "a <? b" := (negb (Qle_bool b a)) (at level 70) : Q_scope.
Notation "a =? b" := (Qeq_bool a b) (at level 70) : Q_scope.

Definition member (item : nat) (items : list nat) : bool := existsb (Nat.eqb item) items.

(** ** The metric

    Facilities and clients stand at places. Several may share a place, and two places may be at distance 0. *)

Record metric := {
  place_count : nat;
  between : nat -> nat -> Q;
  facility_count : nat;
  facility_place : nat -> nat;
  client_count : nat;
  client_place : nat -> nat;
}.

Definition facilities (space : metric) : list nat := below (facility_count space).
Definition clients (space : metric) : list nat := below (client_count space).

Definition distance (space : metric) (client facility : nat) : Q :=
  between space (client_place space client) (facility_place space facility).

Definition client_distance (space : metric) (client other : nat) : Q :=
  between space (client_place space client) (client_place space other).

Record is_metric (space : metric) : Prop := {
  facilities_are_placed : forall facility,
    (facility < facility_count space)%nat -> (facility_place space facility < place_count space)%nat;
  clients_are_placed : forall client,
    (client < client_count space)%nat -> (client_place space client < place_count space)%nat;
  between_self : forall a, (a < place_count space)%nat -> between space a a == 0;
  between_symmetric : forall a b,
    (a < place_count space)%nat -> (b < place_count space)%nat -> between space a b == between space b a;
  between_triangle : forall a b c,
    (a < place_count space)%nat -> (b < place_count space)%nat -> (c < place_count space)%nat ->
    between space a c <= between space a b + between space b c;
}.

(** ** Ordered costs *)

(** Sorting by insertion. [precedes a b] says that [a] may stand before [b]. *)
Fixpoint insert {Item : Type} (precedes : Item -> Item -> bool) (item : Item) (items : list Item) : list Item :=
  match items with
  | [] => [item]
  | first :: rest => if precedes item first then item :: items else first :: insert precedes item rest
  end.

Definition sort {Item : Type} (precedes : Item -> Item -> bool) (items : list Item) : list Item :=
  fold_right (insert precedes) [] items.

Definition descending : list Q -> list Q := sort (fun a b => b <=? a).

(** Ranks count from 0, so the paper's w_1 is [weight 0]. Past the last cost, [largest] is 0. *)
Definition largest (costs : list Q) (rank : nat) : Q := nth rank (descending costs) 0.

(** Top_l(c): the sum of the l largest costs. *)
Definition top (count : nat) (costs : list Q) : Q := sum (below count) (largest costs).

(** cost(w; c): the largest cost gets the first weight. *)
Definition ordered_cost (weight : nat -> Q) (costs : list Q) : Q :=
  let ranked := descending costs in
  sum (below (length costs)) (fun rank => weight rank * nth rank ranked 0).

(** The first [count] weights are non-negative and non-increasing. *)
Record are_weights (count : nat) (weight : nat -> Q) : Prop := {
  weights_nonnegative : forall rank, (rank < count)%nat -> 0 <= weight rank;
  weights_fall : forall rank, (S rank < count)%nat -> weight (S rank) <= weight rank;
}.

(** * The robust, matroid and knapsack problems up to the first LP: Section 2 and Appendices A to C *)

Module Sparse.

(** What may open. This also names the problem: robust, knapsack or matroid. *)
Inductive limit :=
  | Count (most : nat)
  | Budget (price : nat -> Q) (budget : Q)
  | Matroid (rank : list nat -> nat).

(** [quantity] is m, the number of clients to serve. *)
Record instance := {
  space : metric;
  restriction : limit;
  quantity : nat;
  weight : nat -> Q;
  epsilon : Q;
  rho : Q;
  delta : Q;
  tau : Q;
}.

Definition common (items others : list nat) : list nat := filter (fun item => member item others) items.

Record is_rank_function (rank : list nat -> nat) : Prop := {
  rank_bounded : forall set, (rank set <= length set)%nat;
  rank_monotone : forall set larger, incl set larger -> (rank set <= rank larger)%nat;
  rank_submodular : forall set other, (rank (set ++ other) + rank (common set other) <= rank set + rank other)%nat;
}.

(** Nested quotas: the uniform, partition and laminar matroids. *)
Inductive quotas := Nothing | Site (facility : nat) | Both (one other : quotas) | AtMost (most : nat) (within : quotas).

Fixpoint sites_of (nest : quotas) : list nat :=
  match nest with
  | Nothing => []
  | Site facility => [facility]
  | Both one other => sites_of one ++ sites_of other
  | AtMost _ within => sites_of within
  end.

Fixpoint quota_rank (nest : quotas) (set : list nat) : nat :=
  match nest with
  | Nothing => 0
  | Site facility => if member facility set then 1 else 0
  | Both one other => quota_rank one set + quota_rank other set
  | AtMost most within => Nat.min most (quota_rank within set)
  end.

Record solution := { opened : list nat; served : list nat }.

(** The first of the sites that are nearest to a place, and the distance d(p, S) to it. *)
Fixpoint nearest (space : metric) (sites : list nat) (place : nat) : nat :=
  match sites with
  | [] => 0%nat
  | [only] => only
  | first :: rest =>
      let other := nearest space rest place in
      if between space place (facility_place space first) <=? between space place (facility_place space other)
      then first else other
  end.

Definition gap (space : metric) (sites : list nat) (place : nat) : Q :=
  between space place (facility_place space (nearest space sites place)).

Definition service_cost (space : metric) (sites : list nat) (client : nat) : Q :=
  gap space sites (client_place space client).

(** f(x) is x times a slope: that of the first piece whose end is at or above x, or else the last slope. The intervals
    that hold a service cost of the reference are given by their upper ends, one for each rank. *)
Record guess := { pieces : list (Q * Q); last_slope : Q; interval_end : nat -> Q }.

Definition slope (guessed : guess) (x : Q) : Q :=
  match find (fun piece => x <=? fst piece) (pieces guessed) with
  | Some piece => snd piece
  | None => last_slope guessed
  end.

Definition slopes (guessed : guess) : list Q := map snd (pieces guessed) ++ [last_slope guessed].

Definition function_of (guessed : guess) (x : Q) : Q := slope guessed x * x.

Inductive point := Facility (facility : nat) | Client (client : nat).

(** What a run records, up to the first LP's solution. *)
Record run := {
  reference : solution;       (* F* and C* *)
  guessed : guess;
  scale : Q;                  (* lambda *)
  total : Q;                  (* U *)
  visits : list point;        (* the order in which balls are looked at *)
  takes_ties : bool;          (* whether a weight of just rho U is heavy *)
  preselected : list nat;     (* S0 *)
  remaining : list nat;       (* C' *)
  quota : nat;                (* m' *)
  radius : nat -> Q;          (* R-hat if robust, R if knapsack *)
  opening : nat -> Q;         (* y *)
  service : nat -> nat -> Q;  (* x, by client and facility *)
}.

Section Problem.
  Variable given : instance.
  Local Notation space := (space given).
  Local Notation F := (facilities space).
  Local Notation C := (clients space).
  Local Notation d := (distance space).
  Local Notation m := (quantity given).
  Local Notation w := (weight given).
  Local Notation eps := (epsilon given).
  Local Notation delta := (delta given).
  Local Notation tau := (tau given).

  (** ** Instances and solutions *)

  (** The one thing about an instance that no test of a run can show. For nested quotas it is a theorem. *)
  Definition has_lawful_rank : Prop :=
    match restriction given with Matroid rank => is_rank_function rank | _ => True end.

  Record valid : Prop := {
    space_is_metric : is_metric space;
    no_tiny_distance : forall client facility,
      (client < client_count space)%nat -> (facility < facility_count space)%nat ->
      d client facility == 0 \/ 1 <= d client facility;
    some_are_served : (0 < m)%nat;
    weights_are_ordered : are_weights m w;
    limit_is_valid :
      match restriction given with
      | Count _ => True
      | Budget price _ =>
          m = client_count space /\ forall facility, (facility < facility_count space)%nat -> 0 <= price facility
      | Matroid rank => m = client_count space /\ is_rank_function rank
      end;
    epsilon_range : 0 < eps <= 1;  (* the paper's "small": Lemma 1's factors need it *)
    rho_range : 0 < rho given < 1;
    delta_range : 0 < delta < 1;
    tau_range : 1 < tau;
  }.

  Definition may_open (sites : list nat) : Prop :=
    match restriction given with
    | Count most => (length sites <= most)%nat
    | Budget price budget => sum sites price <= budget
    | Matroid rank => rank sites = length sites
    end.

  Record feasible (plan : solution) : Prop := {
    opened_distinct : NoDup (opened plan);
    opened_exist : incl (opened plan) F;
    opened_some : opened plan <> [];
    opened_allowed : may_open (opened plan);
    served_distinct : NoDup (served plan);
    served_exist : incl (served plan) C;
    served_count : length (served plan) = m;
  }.

  Definition service_costs (plan : solution) : list Q := map (service_cost space (opened plan)) (served plan).

  Definition cost (plan : solution) : Q := ordered_cost w (service_costs plan).

  (** The linear rows that limit what may open. A matroid has one for each set, its scope; the others have just one. *)
  Definition size (scope : list nat) (facility : nat) : Q :=
    match restriction given with
    | Count _ => 1
    | Budget price _ => price facility
    | Matroid _ => indicator (member facility scope)
    end.

  Definition room (scope : list nat) : Q :=
    match restriction given with
    | Count most => rational most
    | Budget _ budget => budget
    | Matroid rank => rational (rank scope)
    end.

  Definition within_limits (y : nat -> Q) : Prop :=
    forall scope, sum F (fun facility => size scope facility * y facility) <= room scope.

  (** ** The function f *)

  (** The value of a solution in the reduced instance, where a connection of length d costs f(lambda d). *)
  Definition reduced_cost (guessed : guess) (lambda : Q) (plan : solution) : Q :=
    sum (service_costs plan) (fun length => function_of guessed (lambda * length)).

  (** w-tilde. *)
  Definition raised (rank : nat) : Q := Qmax (w rank) (eps * w 0 / rational m).

  (** w-bar: the average raised weight of the ranks that share this rank's interval. *)
  Definition average (ends : nat -> Q) (rank : nat) : Q :=
    let sharing := filter (fun other => ends other =? ends rank) (below m) in
    sum sharing raised / rational (length sharing).

  (** The guess is right for the reference. Any grid will do whose steps are at most 1 + eps, as the paper's are. *)
  Section Guess.
    Variables (reference : solution) (guessed : guess).
    Local Notation o := (largest (service_costs reference)).
    Local Notation end_at := (interval_end guessed).

    Record is_right_guess : Prop := {
      slopes_rise : Sorted Qle (0 :: slopes guessed);
      interval_holds_cost : forall rank, (rank < m)%nat -> o rank <= end_at rank;
      intervals_are_disjoint : forall rank other, (rank < m)%nat -> (other < m)%nat ->
        o rank <= end_at other -> end_at rank <= end_at other;
      interval_is_short : forall rank, (rank < m)%nat ->
        end_at rank <= eps * o 0 / rational m \/ end_at rank <= (1 + eps) * o rank;
      slope_is_rounded_average : forall rank, (rank < m)%nat -> 0 < end_at rank ->
        average end_at rank <= slope guessed (end_at rank) <= (1 + eps) * average end_at rank;
      empty_intervals_copy : forall piece, In piece (pieces guessed) ->
        exists rank, (rank < m)%nat /\ fst piece == end_at rank;
      top_interval : w 0 <= last_slope guessed;
    }.
  End Guess.

  Definition is_power (value : Q) : Prop := exists exponent : Z, value == (1 + eps) ^ exponent.

  (** The paper's list of functions, which does not depend on any solution. For some distance o_1, each piece ends at
      eps o_1 / m times a power of 1 + eps, and each slope is such a power; both are in a bounded range. *)
  Definition is_listed (guessed : guess) : Prop :=
    exists client facility, In client C /\ In facility F /\
    let longest := d client facility in
    let share := eps / rational m in
    Sorted Qle (slopes guessed) /\
    (forall piece, In piece (pieces guessed) -> exists power, is_power power /\
      fst piece == share * longest * power /\ share * longest <= fst piece <= (1 + eps) * longest) /\
    (forall value, In value (slopes guessed) ->
      (is_power value \/ value == 0) /\ share * w 0 <= value <= (1 + eps) * w 0).

  (** ** The terms of a run *)

  Definition sigma : Q := (tau - 1) / (tau * (3 * tau - 1)).

  Definition star_scale : Q := match restriction given with Count _ => 2 / (2 + delta) | _ => 1 end.

  Definition sparsified : bool := match restriction given with Matroid _ => false | _ => true end.

  Variable this : run.
  Local Notation C' := (remaining this).

  Definition f : Q -> Q := function_of (guessed this).

  (** rho U. *)
  Definition threshold : Q := rho given * total this.

  (** lambda_1. *)
  Definition extended_scale : Q := scale this / sigma.

  (** F, then a set of clients, as points. *)
  Definition points (group : list nat) : list point := map Facility F ++ map Client group.

  Definition place (spot : point) : nat :=
    match spot with
    | Facility facility => facility_place space facility
    | Client client => client_place space client
    end.

  Local Notation apart centre client := (between space (place centre) (client_place space client)).

  (** The closed ball around a point, among a set of clients. *)
  Definition ball (group : list nat) (centre : point) (length : Q) : list nat :=
    filter (fun client => apart centre client <=? length) group.

  (** kappa* and c*. *)
  Definition reference_site (spot : point) : nat := nearest space (opened (reference this)) (place spot).
  Definition reference_gap (spot : point) : Q := gap space (opened (reference this)) (place spot).

  (** The sum of f(c*_j) over a set of clients, and over those of them that the reference connects to one facility. *)
  Definition reference_sum (group : list nat) : Q := sum group (fun client => f (reference_gap (Client client))).

  Definition star (group : list nat) (facility : nat) : Q :=
    reference_sum (filter (fun client => reference_site (Client client) =? facility)%nat group).

  (** C* within C', and C* outside it. U' is the sum over the first, and 13.3 charges the second [removed_sum]. *)
  Definition kept : list nat := common (served (reference this)) C'.
  Definition removed : list nat := filter (fun client => negb (member client C')) (served (reference this)).

  Definition remaining_sum : Q := reference_sum kept.

  Definition removed_sum : Q :=
    sum removed (fun client => f ((1 - delta) / (1 + delta) * service_cost space (preselected this) client)).

  (** ** The sparse instance

      Preselect each facility with a heavy star. Then visit the points, in any order. If one is still there and its ball
      is heavy, remove the ball and preselect the point's facility. The paper repeats this while there is such a point;
      Theorem 13 shows that one pass leaves none. A weight of 0 is never heavy (erratum zero-cost). *)

  Definition is_heavy (load : Q) : bool :=
    if takes_ties this then (0 <? load) && (threshold <=? load) else threshold <? load.

  Definition heavy_stars : list nat :=
    filter (fun facility => is_heavy (star (served (reference this)) facility)) (opened (reference this)).

  Definition ball_weight (group : list nat) (centre : point) : Q :=
    rational (length (ball (common (served (reference this)) group) centre (delta * reference_gap centre)))
    * f ((1 - delta) * reference_gap centre).

  Definition remove_ball (centre : point) (group : list nat) : list nat :=
    let length := delta * reference_gap centre in
    filter (fun client => length <? apart centre client) group.

  Definition outside (centres : list point) : list nat := fold_right remove_ball C centres.

  Definition visit (centres : list point) (spot : point) : list point :=
    let group := outside centres in
    let present := match spot with Client client => member client group | Facility _ => true end in
    if present && is_heavy (ball_weight group spot) then spot :: centres else centres.

  Definition heavy_centres : list point := fold_left visit (visits this) [].

  Record follows_preselection : Prop := {
    total_is_guessed :
      reference_sum (served (reference this)) <= total this <= (1 + eps) * reference_sum (served (reference this));
    all_are_visited : forall spot, In spot (visits this) <-> In spot (points C);
    preselected_once : NoDup (preselected this);
    preselected_are_heavy : forall facility,
      In facility (preselected this) <-> In facility (heavy_stars ++ map reference_site heavy_centres);
    remaining_are_outside : remaining this = outside heavy_centres;
    quota_is_guessed : quota this = length kept;
  }.

  (** The matroid problem skips all that. *)
  Record skips_preselection : Prop := {
    no_total : total this == 0;
    none_preselected : preselected this = [];
    all_remain : remaining this = C;
    whole_quota : quota this = m;
  }.

  Record follows_sparsification : Prop := {
    instance_is_valid : valid;
    reference_is_feasible : feasible (reference this);
    guess_is_right : is_right_guess (reference this) (guessed this);
    preselection_rules : if sparsified then follows_preselection else skips_preselection;
  }.

  (** No rule, but what Theorems 13 and 23 conclude. [group] holds the clients that count in a star. The last two parts
      say that an enumeration finds the instance without knowing the reference. *)
  Record is_sparse (group : list nat) : Prop := {
    preselected_from_reference : incl (preselected this) (opened (reference this));
    quota_counts_kept : quota this = length kept;
    no_heavy_star : forall facility, In facility (opened (reference this)) -> ~ In facility (preselected this) ->
      star group facility <= threshold;
    no_heavy_ball : forall centre, In centre (points C') -> ball_weight C' centre <= threshold;
    total_pays_for_all : removed_sum + remaining_sum <= total this;
    few_are_preselected : rational (length (preselected this)) * rho given <= 2;
    few_balls_are_removed : exists centres, incl centres (points C) /\ rational (length centres) * rho given <= 1 /\
      forall client, In client C' <-> In client C /\ forall centre, In centre centres ->
        delta * gap space (preselected this) (place centre) < apart centre client;
  }.

  (** ** The radii of the robust problem

      Go through the distances t from the largest. Give t to one waiting client after another, as long as there is room
      for it beside those that hold a radius by then. A client that never gets one has 0. *)

  Definition crowd_weight (count : nat) (t : Q) : Q := rational count * f ((1 - delta) * (1 - delta / 4) * t).

  Definition has_room (holders : list nat) (client : nat) (t : Q) : Prop :=
    forall centre, In centre (points C') ->
      apart centre client <= delta / 4 * t ->
      crowd_weight (S (length (ball holders centre (delta / 4 * t)))) t <= threshold.

  Definition holders_of (t : Q) : list nat := filter (fun client => t <=? radius this client) C'.

  Definition holders_before (client : nat) : list nat :=
    filter (fun other => (radius this client <? radius this other) || (other <? client)%nat)
      (holders_of (radius this client)).

  Definition is_distance (t : Q) : Prop :=
    exists client facility, In client C' /\ In facility F /\ t == d client facility.

  Record follows_robust_radii : Prop := {
    radius_is_distance : forall client, In client C' ->
      radius this client == 0 \/ is_distance (radius this client);
    given_with_room : forall client, In client C' -> 0 < radius this client ->
      has_room (holders_before client) client (radius this client);
    passed_over_without_room : forall client t, In client C' -> is_distance t -> radius this client < t ->
      ~ has_room (holders_of t) client t;
  }.

  (** ** The radii of the knapsack problem

      Take the largest distance to a facility at which the client's own ball is light, or else 0. *)

  Definition own_ball_weight (client : nat) (t : Q) : Q :=
    rational (length (ball C' (Client client) (delta * t))) * f ((1 - delta) * t).

  Definition knapsack_radius (client : nat) : Q :=
    let lengths := map (d client) F in
    fold_right Qmax 0 (filter (fun t => own_ball_weight client t <=? threshold) lengths).

  Definition follows_knapsack_radii : Prop :=
    forall client, In client C' -> radius this client == knapsack_radius client.

  (** ** The extended LP

      For a matroid it is the natural LP: no radius and no star row. At most k open, where the paper has exactly k: the
      optimum is the same, since raising y breaks no other row. *)

  (** R_j. *)
  Definition reach (client : nat) : Q :=
    match restriction given with Count _ => (1 + 3 * delta / 4) * radius this client | _ => radius this client end.

  Definition has_star (facility : nat) : bool := sparsified && negb (member facility (preselected this)).

  Definition star_cost (client facility : nat) : Q := f (star_scale * d client facility).

  Record lp_feasible (y : nat -> Q) (x : nat -> nat -> Q) : Prop := {
    opening_range : forall facility, In facility F -> 0 <= y facility <= 1;
    service_range : forall client facility, In client C' -> In facility F -> 0 <= x client facility <= y facility;
    served_once : forall client, In client C' -> sum F (x client) <= 1;
    coverage : rational (quota this) <= sum C' (fun client => sum F (x client));
    limits_hold : within_limits y;
    preselected_open : forall facility, In facility (preselected this) -> y facility == 1;
    within_reach : forall client facility, In client C' -> In facility F ->
      0 < x client facility -> sparsified = true -> d client facility <= reach client;
    pair_is_light : forall client facility, In client C' -> In facility F ->
      0 < x client facility -> has_star facility = true -> star_cost client facility <= threshold;
    star_row : forall facility, In facility F -> has_star facility = true ->
      sum C' (fun client => x client facility * star_cost client facility) <= threshold * y facility;
  }.

  Definition lp_value (x : nat -> nat -> Q) : Q :=
    sum C' (fun client => sum F (fun facility => x client facility * f (extended_scale * d client facility))).

  (** ** All the rules so far *)

  Record follows_guesses : Prop := {
    sparsification_rules :> follows_sparsification;
    scale_range : 0 < scale this /\ extended_scale <= star_scale;
    radii_rules :
      match restriction given with
      | Count _ => follows_robust_radii
      | Budget _ _ => follows_knapsack_radii
      | Matroid _ => True
      end;
  }.

  Record follows_rules : Prop := {
    guesses_are_followed : follows_guesses;
    point_is_feasible : lp_feasible (opening this) (service this);
    point_is_optimal : forall y x, lp_feasible y x -> lp_value (service this) <= lp_value x;
  }.
End Problem.

End Sparse.

(** * The robust, matroid and knapsack problems from the first LP's point to the output: Appendices A.2 to C

    Each record of rules contains the one before. *)

Module Loop.
Import Sparse.

(** ** Parameters and ratios *)

Section Ratios.
  Variable given : instance.
  Let delta := delta given.
  Let sigma := sigma given.

  Definition full_reach : Q := (3 * tau given - 1) / (tau given - 1).

  (** The paper's lambda. *)
  Definition paper_scale : Q :=
    match restriction given with
    | Count _ =>
      sigma / (4 + 3 * delta + 2 * delta * sigma) * Qmin (2 * delta / (2 + delta)) ((1 - delta) * (4 - delta))
    | Budget _ _ => sigma / (2 + 2 * delta * sigma) * Qmin delta (2 * (1 - delta))
    | Matroid _ => sigma
    end.

  (** The proofs hold for every lambda up to this. For the knapsack problem it is larger than the paper's. *)
  Definition largest_scale : Q :=
    match restriction given with Budget _ _ => sigma * Qmin (delta / 2) (1 - delta) | _ => paper_scale end.

  (** What the last step may add, in multiples of rho U. *)
  Definition increase : Q := match restriction given with Count _ => 5 | Budget _ _ => 3 | Matroid _ => 0 end.

  (** The ratio at some lambda, given the factors in the two bounds of Lemma 1. *)
  Definition ratio_from (lambda reduction recovery : Q) : Q :=
    let stretch := Qmax ((1 + delta) / (1 - delta)) (1 / (sigma * star_scale given)) in
    match restriction given with
    | Matroid _ => reduction / sigma + recovery / lambda
    | _ => (stretch + increase * rho given / lambda) * (1 + epsilon given) * reduction + recovery / lambda
    end.

  Definition paper_ratio : Q := ratio_from paper_scale (1 + 8 * epsilon given) (1 + 4 * epsilon given).

  (** The same with the factors that the proofs of Lemmas 3 and 4 really give. *)
  Definition sharp_ratio (lambda : Q) : Q :=
    let square := (1 + epsilon given) * (1 + epsilon given) in ratio_from lambda square (square + epsilon given).

  (** The ratio from a thriftier function on the paper's list. 65/41 is just above e / (e - 1). *)
  Definition thrifty_ratio (lambda : Q) : Q :=
    let eps := epsilon given in
    let loss := match restriction given with Matroid _ => 65 # 41 | _ => 1 end in
    ((1 + eps) * (loss + 2 * eps) + increase * rho given * (1 + eps) ^ 3) / lambda.

  (** The same instance with other weights. *)
  Definition with_weights (other : nat -> Q) : instance :=
    {| space := space given; restriction := restriction given; quantity := quantity given; weight := other;
       epsilon := epsilon given; rho := rho given; Sparse.delta := delta; tau := tau given |}.

  (** D_l, which is 0 at level -1 and -1 at level -2. *)
  Definition level_radius (level : Z) : Q := if (level <? 0)%Z then inject_Z (level + 1) else tau given ^ level.
End Ratios.

(** ** The records

    A set of copies is a test on their numbers. *)

Record splitting := {
  copy_count : nat;
  site : nat -> nat;                (* the facility of each copy *)
  volume : nat -> Q;                (* y*, by copy *)
  first_ball : nat -> nat -> bool;  (* F_j, by client *)
  level_of : nat -> nat -> Z;       (* the l with d'(i, j) = D_l, by client and copy *)
  first_level : nat -> Z;           (* l_j *)
}.

(** The loop's state. A client is partial if it is not full. *)
Record state := {
  outer : nat -> nat -> bool;  (* F_j *)
  level : nat -> Z;            (* l_j *)
  full : nat -> bool;
  core : list nat;
}.

Record ending := {
  last_state : state;
  last_point : nat -> Q;       (* y' *)
  opened_copy : option nat;    (* i_1 *)
}.

Definition update {Value : Type} (table : nat -> Value) (key : nat) (value : Value) (other : nat) : Value :=
  if (other =? key)%nat then value else table other.

Section Rounding.
  Variables (given : instance) (this : run) (split : splitting).
  Local Notation space := (space given).
  Local Notation F := (facilities space).
  Local Notation C := (clients space).
  Local Notation C' := (remaining this).
  Local Notation D := (level_radius given).
  Local Notation f := (f this).

  (** ** Splitting *)

  Definition copies : list nat := below (copy_count split).

  Definition copies_of (facility copy : nat) : bool := (site split copy =? facility)%nat.

  Definition copy_distance (client copy : nat) : Q := distance space client (site split copy).

  (** y(S). *)
  Definition mass (y : nat -> Q) (set : nat -> bool) : Q := sum copies (fun copy => indicator (set copy) * y copy).

  Definition by_facility (y : nat -> Q) (facility : nat) : Q := mass y (copies_of facility).

  (** A copy's star cost, among a group of clients with these outer balls. *)
  Definition copy_star (balls : nat -> nat -> bool) (group : list nat) (copy : nat) : Q :=
    sum group (fun client => indicator (balls client copy) * star_cost given this client (site split copy)).

  (** The clients take their copies in turn. Both parts of a split copy keep its clients, so the final balls show every
      star as it was at every turn. *)
  Record follows_splitting : Prop := {
    guesses_hold : follows_guesses given this;
    first_point_holds : lp_feasible given this (opening this) (service this);
    copies_exist : forall copy, In copy copies -> In (site split copy) F /\ 0 < volume split copy;
    copies_sum_to_y : forall facility, In facility F ->
      by_facility (volume split) facility == opening this facility;
    balls_sum_to_x : forall client facility, In client C' -> In facility F ->
      mass (volume split) (fun copy => copies_of facility copy && first_ball split client copy)
      == service this client facility;
    lightest_first : sparsified given = true ->
      forall earlier client later, C' = earlier ++ client :: later ->
      forall taken passed, In taken copies -> In passed copies -> site split taken = site split passed ->
      first_ball split client taken = true -> first_ball split client passed = false ->
      copy_star (first_ball split) earlier taken <= copy_star (first_ball split) earlier passed;
  }.

  Record follows_levels : Prop := {
    splitting_holds : follows_splitting;
    distances_round_up : forall client copy, In client C' -> In copy copies ->
      first_ball split client copy = true ->
      D (level_of split client copy - 1) < copy_distance client copy <= D (level_of split client copy);
    level_is_largest : forall client, In client C' ->
      first_level split client =
      fold_right Z.max (-1)%Z (map (level_of split client) (filter (first_ball split client) copies));
  }.

  (** ** The auxiliary LP *)

  (** B_j. *)
  Definition inner (now : state) (client copy : nat) : bool :=
    outer now client copy && (level_of split client copy <? level now client)%Z.

  (** The ball that may hold at most one unit. *)
  Definition limited (now : state) (client : nat) : nat -> bool :=
    if full now client then inner now client else outer now client.

  (** How much of a client counts as served. *)
  Definition covered (now : state) (y : nat -> Q) (client : nat) : Q :=
    if full now client then 1 else mass y (outer now client).

  Record auxiliary_feasible (now : state) (y : nat -> Q) : Prop := {
    core_is_filled : forall holder, In holder (core now) -> mass y (outer now holder) == 1;
    values_in_range : forall copy, In copy copies -> 0 <= y copy <= 1;
    balls_are_limited : forall client, In client C' -> mass y (limited now client) <= 1;
    copies_fit : within_limits given (by_facility y);
    enough_are_covered : rational (quota this) <= sum C' (covered now y);
  }.

  (** lambda_2. *)
  Definition auxiliary_scale : Q := full_reach given * scale this.

  (** A client pays f(lambda d') within its limited ball. If it is full, it pays f(lambda_2 D_l) for the rest. *)
  Definition share (lambda : Q) (now : state) (y : nat -> Q) (client : nat) : Q :=
    mass (fun copy => y copy * f (lambda * D (level_of split client copy))) (limited now client)
    + indicator (full now client) * (1 - mass y (limited now client)) * f (auxiliary_scale * D (level now client)).

  Definition objective (now : state) (y : nat -> Q) : Q := sum C' (share auxiliary_scale now y).

  Record is_optimal_vertex (now : state) (y : nat -> Q) : Prop := {
    vertex_is_feasible : auxiliary_feasible now y;
    vertex_is_optimal : forall other, auxiliary_feasible now other -> objective now y <= objective now other;
    vertex_is_no_midpoint : forall shift,
      auxiliary_feasible now (fun copy => y copy + shift copy) ->
      auxiliary_feasible now (fun copy => y copy - shift copy) ->
      forall copy, In copy copies -> shift copy == 0;
  }.

  (** ** Algorithm 1 *)

  (** The virtual client of a preselected facility is numbered after the real ones. *)
  Definition virtual (facility : nat) : nat := client_count space + facility.

  Definition first_state : state :=
    let real := client_count space in {|
      outer := fun holder => if (holder <? real)%nat then first_ball split holder else copies_of (holder - real);
      level := fun holder => if (holder <? real)%nat then first_level split holder else (-1)%Z;
      full := fun _ => false;
      core := map virtual (preselected this);
    |}.

  Definition is_due (now : state) (y : nat -> Q) (client : nat) : Prop :=
    In client C' /\ mass y (limited now client) == 1.

  Definition meets (set other : nat -> bool) : bool := existsb (fun copy => set copy && other copy) copies.

  (** A partial client becomes full; a full one drops a level and shrinks to its inner ball. It then enters the core and
      evicts those that it meets, unless one of them has a level no higher. It is not its own rival, so a client of the
      core stays there when it shrinks. *)
  Definition move (now : state) (client : nat) : state :=
    let new_ball := limited now client in
    let new_level := (if full now client then level now client - 1 else level now client)%Z in
    let others := filter (fun holder => negb (holder =? client)%nat) (core now) in
    let is_rival := fun holder => meets new_ball (outer now holder) in
    let blocked := existsb (fun holder => (level now holder <=? new_level)%Z && is_rival holder) others in {|
      outer := update (outer now) client new_ball;
      level := update (level now) client new_level;
      full := update (full now) client true;
      core := if blocked then others else client :: filter (fun holder => negb (is_rival holder)) others;
    |}.

  (** The states and points that the loop can pass through. Algorithm 1 solves and moves by turns; here any order of
      the two will do, so that a run may make all the moves that one vertex calls for. *)
  Inductive reached : state -> (nat -> Q) -> Prop :=
    | by_starting : reached first_state (volume split)
    | by_solving now y next : reached now y -> is_optimal_vertex now next -> reached now next
    | by_moving now y client : reached now y -> is_due now y client -> reached (move now client) y.

  (** How many more moves there is room for. *)
  Definition moves_left (now : state) : Q :=
    sum C' (fun client => inject_Z (level now client + 1) + indicator (negb (full now client))).

  Variable final : ending.
  Let now := last_state final.
  Let y := last_point final.

  Record follows_loop : Prop := {
    levels_hold : follows_levels;
    end_is_reached : reached now y;
    end_is_a_vertex : is_optimal_vertex now y;
    no_move_is_due : forall client, ~ is_due now y client;
  }.

  Definition fractional : list nat := filter (fun copy => (0 <? y copy) && (y copy <? 1)) copies.

  (** The natural LP on C' and m', with the copies as facilities: x completes y' to one of its points. *)
  Record is_assignment (x : nat -> nat -> Q) : Prop := {
    assigned_to_open : forall client copy, In client C' -> In copy copies -> 0 <= x client copy <= y copy;
    assigned_once : forall client, In client C' -> sum copies (x client) <= 1;
    enough_are_assigned : rational (quota this) <= sum C' (fun client => sum copies (x client));
  }.

  Definition assignment_cost (x : nat -> nat -> Q) : Q :=
    sum C' (fun client => sum copies (fun copy => x client copy * f (scale this * copy_distance client copy))).

  (** What the proof of Lemma 21 has the clients pay. Theorems 22 and 25 add to this. *)
  Definition charges : Q := sum C' (share (scale this) now y).

  (** ** The last step *)

  Definition partial_clients (copy : nat) : Q :=
    sum C' (fun client => indicator (negb (full now client) && outer now client copy)).

  (** If robust, open the fractional copy with the most partial clients. Under a budget, open the cheapest unless it is
      the only one. All other fractional copies close. Under a matroid there is none: that is a theorem, not a rule. *)
  Definition is_right_choice : Prop :=
    match restriction given, opened_copy final with
    | Count _, Some chosen =>
        In chosen fractional /\ forall copy, In copy fractional -> partial_clients copy <= partial_clients chosen
    | Count _, None => fractional = []
    | Budget price _, Some chosen =>
        In chosen fractional /\ (2 <= length fractional)%nat /\
        forall copy, In copy fractional -> price (site split chosen) <= price (site split copy)
    | Budget _ _, None => (length fractional <= 1)%nat
    | Matroid _, choice => choice = None
    end.

  Definition opens (copy : nat) : bool :=
    (y copy =? 1) || match opened_copy final with Some chosen => (copy =? chosen)%nat | None => false end.

  Variable output : solution.

  (** A facility opens if one of its copies does. The m' nearest clients of C' are served, and the m - m' nearest of
      the others. *)
  Record follows_last_step : Prop := {
    loop_holds : follows_loop;
    scale_is_allowed : scale this <= largest_scale given;
    choice_is_right : is_right_choice;
    opened_in_order : opened output = filter (fun facility => meets (copies_of facility) opens) F;
    served_in_order : served output = common C (served output);
    served_in_all : length (served output) = quantity given;
    served_of_remaining : length (common C' (served output)) = quota this;
    nearest_are_served : forall client other, In client (served output) -> In other C ->
      ~ In other (served output) -> member client C' = member other C' ->
      service_cost space (opened output) client <= service_cost space (opened output) other;
  }.

  (** The output's value in the reduced instance, on C'. *)
  Definition value_on_remaining : Q :=
    sum (common C' (served output)) (fun client => f (scale this * service_cost space (opened output) client)).

  Record follows_algorithm : Prop := {
    first_stages_hold : follows_rules given this;
    last_step_holds : follows_last_step;
  }.
End Rounding.

End Loop.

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
    row_requirement : forall client, (client < n)%nat ->
      sum (below m) (service candidate client) == rational (r client);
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
      existsb (fun other =>
                 (r other <? r client)%nat && in_set other copy &&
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
