(** * Studies, their plans and their costs

    This is all that the theorems of TheoremsBound.v speak of. It owes nothing to the way in which bounds are proved.
    The paper's four problems are studies in which each client is one person.

    Sites and clients are numbered from 0. Demand is counted in equal grains, here called people. Distances and
    weights are whole multiples of their units. *)

From Coq Require Import QArith ZArith List Bool.
Import ListNotations.
Local Open Scope Z_scope.

Fixpoint sum {Item} (items : list Item) (term : Item -> Z) : Z :=
  match items with [] => 0 | item :: rest => term item + sum rest term end.

Fixpoint rational_sum {Item} (items : list Item) (term : Item -> Q) : Q :=
  match items with [] => 0%Q | item :: rest => (term item + rational_sum rest term)%Q end.

Definition how_many {Item} (test : Item -> bool) (items : list Item) : Z := Z.of_nat (length (filter test items)).

Fixpoint insert {Item} (before : Item -> Item -> bool) (item : Item) (sorted : list Item) : list Item :=
  match sorted with
  | [] => [item]
  | first :: rest => if before item first then item :: sorted else first :: insert before item rest
  end.

Definition sort {Item} (before : Item -> Item -> bool) (items : list Item) := fold_right (insert before) [] items.

(** ** Distances *)

Inductive norm := Euclidean | Manhattan | Att.
Inductive rounding := Down | Up | Nearest.

(** Coordinates are whole numbers of steps, and [steps] of them make [units] units of distance. *)
Record plane := {
  client_point : nat -> list Z;
  site_point : nat -> list Z;
  steps : Z;
  units : Z;
  plane_norm : norm;
  direction : rounding;
}.

Fixpoint across (term : Z -> Z) (one other : list Z) : Z :=
  match one, other with
  | x :: one, y :: other => term (x - y) + across term one other
  | _, _ => 0
  end.

Definition square (x : Z) : Z := x * x.

Definition squared_steps (points : plane) (client site : nat) : Z :=
  match plane_norm points with
  | Manhattan => square (across Z.abs (client_point points client) (site_point points site))
  | Euclidean | Att => across square (client_point points client) (site_point points site)
  end.

(** The square root of [above / below], rounded. [Z.sqrt] and [/] round down. A half is nearest to the number above. *)
Definition rounded_root (way : rounding) (above below : Z) : Z :=
  match way with
  | Down => Z.sqrt (above / below)
  | Up => Z.sqrt_up (- (- above / below))
  | Nearest => (Z.sqrt (4 * above / below) + 1) / 2
  end.

(** TSPLIB's [Att] is the Euclidean distance over the root of 10. *)
Definition plane_distance (points : plane) (client site : nat) : Z :=
  rounded_root (direction points)
    (squared_steps points client site * square (units points))
    (square (steps points) * match plane_norm points with Att => 10 | _ => 1 end).

Inductive distances := Table (entry : nat -> nat -> N) | Plane (points : plane).

(** ** Studies *)

(** A tier is a number of people and the weight of each. [longest] is a further weight on the first person. *)
Inductive objective := Trips (tiers : list (Z * Z)) (longest : Z) | Cover (radius : Z) | Fewest.

Record group := { belongs : nat -> bool; quota : Z }.

(** Uniform, partition and laminar matroids are [Quotas]. Any other is known only by a test of independence. *)
Inductive matroid := Unrestricted | Quotas (groups : list group) | Oracle (test : list nat -> bool).

Record study := {
  site_count : nat;
  client_count : nat;
  geometry : distances;
  distance_unit : Q;
  longest_usable : option Z;  (** A pair that is farther apart cannot be used. *)
  demand : nat -> Z;  (** The people of a client. *)
  need : nat -> nat;  (** How many sites serve a client. All but one are backups. *)
  allowance : Z;  (** The people that are left out. *)
  goal : objective;
  weight_unit : Q;
  existing : list nat;
  site_cost : nat -> Q;
  add_costs : bool;
  budget : option Q;
  site_limit : option nat;  (** k *)
  restriction : matroid;
}.

(** ** Trips

    A plan is the list of its open sites. A client's trip is the sum of the distances to the nearest usable sites that
    it needs. With too few of those it is unreached: its trip is [None], which is longer than any other. *)

Definition trip_among (needed : nat) (lengths : list Z) : option Z :=
  let nearest := firstn needed (sort Z.leb lengths) in
  if (length nearest =? needed)%nat then Some (sum nearest (fun each => each)) else None.

Definition unreached (trip : option Z) : bool := match trip with None => true | Some _ => false end.
Definition exceeds (limit : Z) (trip : option Z) : bool := match trip with None => true | Some far => limit <? far end.
Definition travelled (trip : option Z) : Z := match trip with None => 0 | Some far => far end.

Definition no_shorter (one other : option Z) : bool :=
  match one, other with
  | None, _ => true
  | Some _, None => false
  | Some far, Some near => near <=? far
  end.

Fixpoint tier_weight (tiers : list (Z * Z)) (rank : Z) : Z :=
  match tiers with
  | [] => 0
  | (people, weight) :: rest => if rank <? people then weight else tier_weight rest (rank - people)
  end.

Definition weight_at (tiers : list (Z * Z)) (longest rank : Z) : Z :=
  tier_weight tiers rank + if rank =? 0 then longest else 0.

Fixpoint weighted (weight : Z -> Z) (rank : Z) (trips : list (option Z)) : Z :=
  match trips with [] => 0 | trip :: rest => weight rank * travelled trip + weighted weight (rank + 1) rest end.

Section Study.
  Variable given : study.

  Definition sites := seq 0 (site_count given).
  Definition clients := seq 0 (client_count given).

  Definition distance (client site : nat) : Z :=
    match geometry given with
    | Table entry => Z.of_N (entry client site)
    | Plane points => plane_distance points client site
    end.

  Definition usable (far : Z) : bool := match longest_usable given with None => true | Some limit => far <=? limit end.

  Definition trip (plan : list nat) (client : nat) : option Z :=
    trip_among (need given client) (filter usable (map (distance client) plan)).

  (** The trip of each person. *)
  Definition everyone (plan : list nat) : list (option Z) :=
    flat_map (fun client => repeat (trip plan client) (Z.to_nat (demand given client))) clients.

  (** ** The cost of a plan *)

  (** Sort all people by their trips, longest first, and leave out the allowance. *)
  Definition served (plan : list nat) := skipn (Z.to_nat (allowance given)) (sort no_shorter (everyone plan)).

  Definition spent (plan : list nat) : Q := rational_sum plan (site_cost given).

  Definition cost (plan : list nat) : Q :=
    let opening := if add_costs given then spent plan else 0%Q in
    match goal given with
    | Trips tiers longest =>
        let weighted_trips := weighted (weight_at tiers longest) 0 (served plan) in
        weight_unit given * distance_unit given * inject_Z weighted_trips + opening
    | Cover radius => weight_unit given * inject_Z (how_many (exceeds radius) (everyone plan)) + opening
    | Fewest => inject_Z (Z.of_nat (length plan))
    end%Q.

  (** ** Feasible plans *)

  Definition independent (plan : list nat) : bool :=
    match restriction given with
    | Unrestricted => true
    | Quotas groups => forallb (fun each => how_many (belongs each) plan <=? quota each) groups
    | Oracle test => test plan
    end.

  (** Beside a matroid, k is only an upper limit, unless opening costs count. *)
  Definition exactly_k : bool := match restriction given with Unrestricted => true | _ => add_costs given end.

  Definition covering : bool := match goal given with Cover _ => true | _ => false end.

  Record feasible (plan : list nat) : Prop := {
    distinct_sites : NoDup plan;
    real_sites : incl plan sites;
    keeps_existing : incl (existing given) plan;
    at_most_k : forall k, site_limit given = Some k -> (length plan <= k)%nat;
    all_of_k : forall k, site_limit given = Some k -> exactly_k = true -> length plan = k;
    within_budget : forall limit, budget given = Some limit -> (spent plan <= limit)%Q;
    within_matroid : independent plan = true;
    reaches_enough : covering = false -> how_many unreached (everyone plan) <= allowance given;
  }.

  (** ** Answers *)

  Record answer := {
    open_sites : list nat;
    stated_cost : Q;
    assigned : nat -> list nat;
    left_out : nat -> Z;  (** People, by client. *)
  }.

  (** A client that is served has the sites of its trip. Any other is unreached, or all its people are left out. *)
  Definition well_assigned (this : answer) (client : nat) : Prop :=
    let own := assigned this client in
    let due := trip (open_sites this) client in
    match own with
    | [] => due = None \/ left_out this client = demand given client
    | _ => NoDup own /\ incl own (open_sites this) /\ length own = need given client
           /\ due = Some (sum own (distance client))
    end.

  (** The people left out are those with the longest trips. Under a radius they are the unreached. *)
  Definition well_left_out (this : answer) : Prop :=
    let due := trip (open_sites this) in
    if covering
    then forall client, In client clients ->
           left_out this client = if unreached (due client) then demand given client else 0
    else sum clients (left_out this) = allowance given /\
         forall client, In client clients ->
           0 <= left_out this client <= demand given client /\
           forall other, In other clients -> 0 < left_out this client -> left_out this other < demand given other ->
             no_shorter (due client) (due other) = true.

  Record correct (this : answer) : Prop := {
    answer_is_feasible : feasible (open_sites this);
    cost_is_as_stated : (cost (open_sites this) == stated_cost this)%Q;
    clients_are_assigned : forall client, In client clients -> well_assigned this client;
    dearest_are_left_out : well_left_out this;
  }.

  (** ** The one assumption

      An oracle is a matroid: a part of an independent set is independent, and a smaller one can grow from a larger.
      Of a study without an oracle, this asks nothing. *)

  Definition is_matroid (test : list nat -> bool) : Prop :=
    forall small large, NoDup small -> NoDup large -> incl small sites -> incl large sites -> test large = true ->
      (incl small large -> test small = true) /\
      (test small = true -> (length small < length large)%nat ->
       exists site, In site large /\ ~ In site small /\ test (site :: small) = true).

  Definition oracle_is_matroid : Prop := forall test, restriction given = Oracle test -> is_matroid test.
End Study.
