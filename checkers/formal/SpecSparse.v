(** * The robust, matroid and knapsack problems, up to the first LP

    The rules follow Section 2 and Appendices A to C, as repaired in docs/errata.md. A feasible solution, the reference,
    stands wherever the paper has the optimum. *)

From Coq Require Import QArith Qminmax List Sorted.
From Okverify Require Import SpecCommon.
Import ListNotations.

Module Sparse.

(** ** The problems *)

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

(** The one thing about an instance that no test of a run can show. *)
Definition has_lawful_rank (given : instance) : Prop :=
  match restriction given with Matroid rank => is_rank_function rank | _ => True end.

Record valid (given : instance) : Prop := {
  space_is_metric : is_metric (space given);
  no_tiny_distance : forall client facility,
    (client < client_count (space given))%nat -> (facility < facility_count (space given))%nat ->
    distance (space given) client facility == 0 \/ 1 <= distance (space given) client facility;
  some_are_served : (0 < quantity given)%nat;
  weights_are_ordered : are_weights (quantity given) (weight given);
  limit_is_valid :
    match restriction given with
    | Count _ => True
    | Budget price _ =>
        quantity given = client_count (space given) /\
        forall facility, (facility < facility_count (space given))%nat -> 0 <= price facility
    | Matroid rank => quantity given = client_count (space given) /\ is_rank_function rank
    end;
  epsilon_range : 0 < epsilon given <= 1;
  rho_range : 0 < rho given < 1;
  delta_range : 0 < delta given < 1;
  tau_range : 1 < tau given;
}.

Record solution := { opened : list nat; served : list nat }.

Definition may_open (given : instance) (sites : list nat) : Prop :=
  match restriction given with
  | Count most => (length sites <= most)%nat
  | Budget price budget => sum sites price <= budget
  | Matroid rank => rank sites = length sites
  end.

Record feasible (given : instance) (plan : solution) : Prop := {
  opened_distinct : NoDup (opened plan);
  opened_exist : incl (opened plan) (facilities (space given));
  opened_some : opened plan <> [];
  opened_allowed : may_open given (opened plan);
  served_distinct : NoDup (served plan);
  served_exist : incl (served plan) (clients (space given));
  served_count : length (served plan) = quantity given;
}.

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

Definition service_costs (given : instance) (plan : solution) : list Q :=
  map (service_cost (space given) (opened plan)) (served plan).

Definition cost (given : instance) (plan : solution) : Q := ordered_cost (weight given) (service_costs given plan).

(** The linear rows that limit what may open. A matroid has one for each set, its scope; the others have just one. *)
Definition size (given : instance) (scope : list nat) (facility : nat) : Q :=
  match restriction given with
  | Count _ => 1
  | Budget price _ => price facility
  | Matroid _ => indicator (member facility scope)
  end.

Definition room (given : instance) (scope : list nat) : Q :=
  match restriction given with
  | Count most => rational most
  | Budget _ budget => budget
  | Matroid rank => rational (rank scope)
  end.

Definition within_limits (given : instance) (y : nat -> Q) : Prop :=
  forall scope, sum (facilities (space given)) (fun facility => size given scope facility * y facility) <= room given scope.

(** ** The function f

    f(x) is x times a slope: that of the first piece whose end is at or above x, or else the last slope. The intervals
    that hold a service cost of the reference are given by their upper ends, one for each rank. *)

Record guess := { pieces : list (Q * Q); last_slope : Q; interval_end : nat -> Q }.

Definition slope (guessed : guess) (x : Q) : Q :=
  match find (fun piece => x <=? fst piece) (pieces guessed) with
  | Some piece => snd piece
  | None => last_slope guessed
  end.

Definition slopes (guessed : guess) : list Q := map snd (pieces guessed) ++ [last_slope guessed].

Definition function_of (guessed : guess) (x : Q) : Q := slope guessed x * x.

(** The value of a solution in the reduced instance, where a connection of length d costs f(lambda d). *)
Definition reduced_cost (given : instance) (guessed : guess) (lambda : Q) (plan : solution) : Q :=
  sum (service_costs given plan) (fun length => function_of guessed (lambda * length)).

(** w-tilde. *)
Definition raised (given : instance) (rank : nat) : Q :=
  Qmax (weight given rank) (epsilon given * weight given 0 / rational (quantity given)).

(** w-bar: the average raised weight of the ranks that share this rank's interval. *)
Definition average (given : instance) (ends : nat -> Q) (rank : nat) : Q :=
  let sharing := filter (fun other => ends other =? ends rank) (below (quantity given)) in
  sum sharing (raised given) / rational (length sharing).

(** The guess is right for the reference. Any grid will do whose steps are at most 1 + eps; the paper's is the powers. *)
Record is_right_guess (given : instance) (reference : solution) (guessed : guess) : Prop := {
  slopes_rise : Sorted Qle (0 :: slopes guessed);
  interval_holds_cost : forall rank, (rank < quantity given)%nat ->
    largest (service_costs given reference) rank <= interval_end guessed rank;
  intervals_are_disjoint : forall rank other, (rank < quantity given)%nat -> (other < quantity given)%nat ->
    largest (service_costs given reference) rank <= interval_end guessed other ->
    interval_end guessed rank <= interval_end guessed other;
  interval_is_short : forall rank, (rank < quantity given)%nat ->
    interval_end guessed rank <= epsilon given * largest (service_costs given reference) 0 / rational (quantity given) \/
    interval_end guessed rank <= (1 + epsilon given) * largest (service_costs given reference) rank;
  slope_is_rounded_average : forall rank, (rank < quantity given)%nat -> 0 < interval_end guessed rank ->
    average given (interval_end guessed) rank <= slope guessed (interval_end guessed rank)
      <= (1 + epsilon given) * average given (interval_end guessed) rank;
  empty_intervals_copy : forall piece, In piece (pieces guessed) ->
    exists rank, (rank < quantity given)%nat /\ fst piece == interval_end guessed rank;
  top_interval : weight given 0 <= last_slope guessed;
}.

(** The paper's list of functions, which does not depend on any solution. For some distance o_1, each piece ends at
    eps o_1 / m times a power of 1 + eps, and each slope is such a power; both are in a bounded range. *)
Definition is_power (given : instance) (value : Q) : Prop := exists exponent : Z, value == (1 + epsilon given) ^ exponent.

Definition is_listed (given : instance) (guessed : guess) : Prop :=
  exists client facility, In client (clients (space given)) /\ In facility (facilities (space given)) /\
  let longest := distance (space given) client facility in
  let share := epsilon given / rational (quantity given) in
  Sorted Qle (slopes guessed) /\
  (forall piece, In piece (pieces guessed) -> exists power, is_power given power /\
    fst piece == share * longest * power /\ share * longest <= fst piece <= (1 + epsilon given) * longest) /\
  (forall value, In value (slopes guessed) -> (is_power given value \/ value == 0) /\
    share * weight given 0 <= value <= (1 + epsilon given) * weight given 0).

(** ** A run, up to the first LP's solution *)

Inductive point := Facility (facility : nat) | Client (client : nat).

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

Definition sigma (given : instance) : Q := (tau given - 1) / (tau given * (3 * tau given - 1)).

Definition star_scale (given : instance) : Q :=
  match restriction given with Count _ => 2 / (2 + delta given) | _ => 1 end.

Section Run.
  Variables (given : instance) (this : run).

  Definition f : Q -> Q := function_of (guessed this).

  Definition threshold : Q := rho given * total this.

  (** lambda_1. *)
  Definition extended_scale : Q := scale this / sigma given.

  (** F, then a set of clients, as points. *)
  Definition points (group : list nat) : list point := map Facility (facilities (space given)) ++ map Client group.

  Definition place (spot : point) : nat :=
    match spot with
    | Facility facility => facility_place (space given) facility
    | Client client => client_place (space given) client
    end.

  (** The closed ball around a point, among a set of clients. *)
  Definition ball (group : list nat) (centre : point) (length : Q) : list nat :=
    filter (fun client => between (space given) (place centre) (client_place (space given) client) <=? length) group.

  (** kappa* and c*. *)
  Definition reference_site (spot : point) : nat := nearest (space given) (opened (reference this)) (place spot).
  Definition reference_gap (spot : point) : Q := gap (space given) (opened (reference this)) (place spot).

  (** The sum of f(c*_j) over a set of clients, and over those of them that the reference connects to one facility. *)
  Definition reference_sum (group : list nat) : Q := sum group (fun client => f (reference_gap (Client client))).

  Definition star (group : list nat) (facility : nat) : Q :=
    reference_sum (filter (fun client => reference_site (Client client) =? facility)%nat group).

  (** C* within C', and C* outside it. U' is the sum over the first, and 13.3 charges the second [removed_sum]. *)
  Definition kept : list nat := common (served (reference this)) (remaining this).
  Definition removed : list nat := filter (fun client => negb (member client (remaining this))) (served (reference this)).

  Definition remaining_sum : Q := reference_sum kept.

  Definition removed_sum : Q :=
    sum removed (fun client =>
      f ((1 - delta given) / (1 + delta given) * service_cost (space given) (preselected this) client)).

  (** *** The sparse instance

      Preselect each facility with a heavy star. Then visit the points, in any order. If one is still there and its ball
      is heavy, remove the ball and preselect the point's facility. The paper repeats this while there is such a point;
      Theorem 13 shows that one pass leaves none. A weight of 0 is never heavy (erratum zero-cost). *)

  Definition is_heavy (load : Q) : bool := if takes_ties this then (0 <? load) && (threshold <=? load) else threshold <? load.

  Definition heavy_stars : list nat :=
    filter (fun facility => is_heavy (star (served (reference this)) facility)) (opened (reference this)).

  Definition ball_weight (group : list nat) (centre : point) : Q :=
    rational (length (ball (common (served (reference this)) group) centre (delta given * reference_gap centre)))
    * f ((1 - delta given) * reference_gap centre).

  Definition remove_ball (centre : point) (group : list nat) : list nat :=
    let length := delta given * reference_gap centre in
    filter (fun client => length <? between (space given) (place centre) (client_place (space given) client)) group.

  Definition outside (centres : list point) : list nat := fold_right remove_ball (clients (space given)) centres.

  Definition visit (centres : list point) (spot : point) : list point :=
    let group := outside centres in
    let present := match spot with Client client => member client group | Facility _ => true end in
    if present && is_heavy (ball_weight group spot) then spot :: centres else centres.

  Definition heavy_centres : list point := fold_left visit (visits this) [].

  Record follows_preselection : Prop := {
    total_is_guessed :
      reference_sum (served (reference this)) <= total this
        <= (1 + epsilon given) * reference_sum (served (reference this));
    all_are_visited : forall spot, In spot (visits this) <-> In spot (points (clients (space given)));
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
    all_remain : remaining this = clients (space given);
    whole_quota : quota this = quantity given;
  }.

  (** *** The radii of the robust problem

      Go through the distances t from the largest. Give t to one waiting client after another, as long as there is room
      for it beside those that hold a radius by then. A client that never gets one has 0. *)

  Definition crowd_weight (count : nat) (t : Q) : Q := rational count * f ((1 - delta given) * (1 - delta given / 4) * t).

  Definition has_room (holders : list nat) (client : nat) (t : Q) : Prop :=
    forall centre, In centre (points (remaining this)) ->
      between (space given) (place centre) (client_place (space given) client) <= delta given / 4 * t ->
      crowd_weight (S (length (ball holders centre (delta given / 4 * t)))) t <= threshold.

  Definition holders_of (t : Q) : list nat := filter (fun client => t <=? radius this client) (remaining this).

  Definition holders_before (client : nat) : list nat :=
    filter (fun other => orb (radius this client <? radius this other) (other <? client)%nat) (holders_of (radius this client)).

  Definition is_distance (t : Q) : Prop :=
    exists client facility, In client (remaining this) /\ In facility (facilities (space given)) /\
      t == distance (space given) client facility.

  Record follows_robust_radii : Prop := {
    radius_is_distance : forall client, In client (remaining this) ->
      radius this client == 0 \/ is_distance (radius this client);
    given_with_room : forall client, In client (remaining this) -> 0 < radius this client ->
      has_room (holders_before client) client (radius this client);
    passed_over_without_room : forall client t, In client (remaining this) -> is_distance t -> radius this client < t ->
      ~ has_room (holders_of t) client t;
  }.

  (** *** The radii of the knapsack problem

      Take the largest distance to a facility at which the client's own ball is light, or else 0. *)

  Definition own_ball_weight (client : nat) (t : Q) : Q :=
    rational (length (ball (remaining this) (Client client) (delta given * t))) * f ((1 - delta given) * t).

  Definition knapsack_radius (client : nat) : Q :=
    let lengths := map (distance (space given) client) (facilities (space given)) in
    fold_right Qmax 0 (filter (fun t => own_ball_weight client t <=? threshold) lengths).

  Definition follows_knapsack_radii : Prop :=
    forall client, In client (remaining this) -> radius this client == knapsack_radius client.

  (** *** The extended LP. For a matroid it is the natural LP: no radius and no star row. *)

  (** R_j. *)
  Definition reach (client : nat) : Q :=
    match restriction given with Count _ => (1 + 3 * delta given / 4) * radius this client | _ => radius this client end.

  Definition sparsified : bool := match restriction given with Matroid _ => false | _ => true end.

  Definition has_star (facility : nat) : bool := sparsified && negb (member facility (preselected this)).

  Definition star_cost (client facility : nat) : Q := f (star_scale given * distance (space given) client facility).

  Record lp_feasible (y : nat -> Q) (x : nat -> nat -> Q) : Prop := {
    opening_range : forall facility, In facility (facilities (space given)) -> 0 <= y facility <= 1;
    service_range : forall client facility, In client (remaining this) -> In facility (facilities (space given)) ->
      0 <= x client facility <= y facility;
    served_once : forall client, In client (remaining this) -> sum (facilities (space given)) (x client) <= 1;
    coverage : rational (quota this) <= sum (remaining this) (fun client => sum (facilities (space given)) (x client));
    limits_hold : within_limits given y;
    preselected_open : forall facility, In facility (preselected this) -> y facility == 1;
    within_reach : forall client facility, In client (remaining this) -> In facility (facilities (space given)) ->
      0 < x client facility -> sparsified = true -> distance (space given) client facility <= reach client;
    pair_is_light : forall client facility, In client (remaining this) -> In facility (facilities (space given)) ->
      0 < x client facility -> has_star facility = true -> star_cost client facility <= threshold;
    star_row : forall facility, In facility (facilities (space given)) -> has_star facility = true ->
      sum (remaining this) (fun client => x client facility * star_cost client facility) <= threshold * y facility;
  }.

  Definition lp_value (x : nat -> nat -> Q) : Q :=
    sum (remaining this) (fun client => sum (facilities (space given)) (fun facility =>
      x client facility * f (extended_scale * distance (space given) client facility))).

  (** *** All the rules so far *)

  Record follows_guesses : Prop := {
    instance_is_valid : valid given;
    reference_is_feasible : feasible given (reference this);
    guess_is_right : is_right_guess given (reference this) (guessed this);
    scale_range : 0 < scale this /\ extended_scale <= star_scale given;
    preprocessing :
      match restriction given with
      | Count _ => follows_preselection /\ follows_robust_radii
      | Budget _ _ => follows_preselection /\ follows_knapsack_radii
      | Matroid _ => skips_preselection
      end;
  }.

  Record follows_rules : Prop := {
    guesses_are_followed : follows_guesses;
    point_is_feasible : lp_feasible (opening this) (service this);
    point_is_optimal : forall y x, lp_feasible y x -> lp_value (service this) <= lp_value x;
  }.
End Run.

End Sparse.
