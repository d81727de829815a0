(** * The robust, matroid and knapsack problems, from the first LP's point to the output

    The rules follow Appendices A.2 to C, as repaired in docs/errata.md. Each record of rules contains the one before. *)

From Coq Require Import QArith Qminmax List Bool.
From Okverify Require Import SpecCommon SpecSparse.
Import ListNotations.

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
    | Count _ => sigma / (4 + 3 * delta + 2 * delta * sigma) * Qmin (2 * delta / (2 + delta)) ((1 - delta) * (4 - delta))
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

  (** ** Splitting *)

  Definition copies : list nat := below (copy_count split).

  Definition copies_of (facility copy : nat) : bool := (site split copy =? facility)%nat.

  Definition copy_distance (client copy : nat) : Q := distance (space given) client (site split copy).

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
    copies_exist : forall copy, In copy copies -> In (site split copy) (facilities (space given)) /\ 0 < volume split copy;
    copies_sum_to_y : forall facility, In facility (facilities (space given)) ->
      by_facility (volume split) facility == opening this facility;
    balls_sum_to_x : forall client facility, In client (remaining this) -> In facility (facilities (space given)) ->
      mass (volume split) (fun copy => copies_of facility copy && first_ball split client copy) == service this client facility;
    lightest_first : sparsified given = true ->
      forall earlier client later, remaining this = earlier ++ client :: later ->
      forall taken passed, In taken copies -> In passed copies -> site split taken = site split passed ->
      first_ball split client taken = true -> first_ball split client passed = false ->
      copy_star (first_ball split) earlier taken <= copy_star (first_ball split) earlier passed;
  }.

  Record follows_levels : Prop := {
    splitting_holds : follows_splitting;
    distances_round_up : forall client copy, In client (remaining this) -> In copy copies ->
      first_ball split client copy = true ->
      level_radius given (level_of split client copy - 1) < copy_distance client copy
        <= level_radius given (level_of split client copy);
    level_is_largest : forall client, In client (remaining this) ->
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
    balls_are_limited : forall client, In client (remaining this) -> mass y (limited now client) <= 1;
    copies_fit : within_limits given (by_facility y);
    enough_are_covered : rational (quota this) <= sum (remaining this) (covered now y);
  }.

  (** lambda_2. *)
  Definition auxiliary_scale : Q := full_reach given * scale this.

  (** A client pays f(lambda d') within its limited ball. If it is full, it pays f(lambda_2 D_l) for the rest. *)
  Definition share (lambda : Q) (now : state) (y : nat -> Q) (client : nat) : Q :=
    mass (fun copy => y copy * f this (lambda * level_radius given (level_of split client copy))) (limited now client)
    + indicator (full now client) * (1 - mass y (limited now client))
      * f this (auxiliary_scale * level_radius given (level now client)).

  Definition objective (now : state) (y : nat -> Q) : Q := sum (remaining this) (share auxiliary_scale now y).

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
  Definition virtual (facility : nat) : nat := client_count (space given) + facility.

  Definition first_state : state :=
    let real := client_count (space given) in {|
      outer := fun holder => if (holder <? real)%nat then first_ball split holder else copies_of (holder - real);
      level := fun holder => if (holder <? real)%nat then first_level split holder else (-1)%Z;
      full := fun _ => false;
      core := map virtual (preselected this);
    |}.

  Definition is_due (now : state) (y : nat -> Q) (client : nat) : Prop :=
    In client (remaining this) /\ mass y (limited now client) == 1.

  Definition meets (set other : nat -> bool) : bool := existsb (fun copy => set copy && other copy) copies.

  (** A partial client becomes full; a full one drops a level and shrinks to its inner ball. It then enters the core and
      evicts those that it meets, unless one of them has a level no higher. *)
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
    sum (remaining this) (fun client => inject_Z (level now client + 1) + indicator (negb (full now client))).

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
    assigned_to_open : forall client copy, In client (remaining this) -> In copy copies -> 0 <= x client copy <= y copy;
    assigned_once : forall client, In client (remaining this) -> sum copies (x client) <= 1;
    enough_are_assigned : rational (quota this) <= sum (remaining this) (fun client => sum copies (x client));
  }.

  Definition assignment_cost (x : nat -> nat -> Q) : Q :=
    sum (remaining this) (fun client => sum copies (fun copy => x client copy * f this (scale this * copy_distance client copy))).

  (** What the proof of Lemma 21 has the clients pay. Theorems 22 and 25 add to this. *)
  Definition charges : Q := sum (remaining this) (share (scale this) now y).

  (** ** The last step *)

  Definition partial_clients (copy : nat) : Q :=
    sum (remaining this) (fun client => indicator (negb (full now client) && outer now client copy)).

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
    opened_in_order : opened output = filter (fun facility => meets (copies_of facility) opens) (facilities (space given));
    served_in_order : served output = common (clients (space given)) (served output);
    served_in_all : length (served output) = quantity given;
    served_of_remaining : length (common (remaining this) (served output)) = quota this;
    nearest_are_served : forall client other, In client (served output) -> In other (clients (space given)) ->
      ~ In other (served output) -> member client (remaining this) = member other (remaining this) ->
      service_cost (space given) (opened output) client <= service_cost (space given) (opened output) other;
  }.

  (** The output's value in the reduced instance, on C'. *)
  Definition value_on_remaining : Q :=
    sum (common (remaining this) (served output)) (fun client =>
      f this (scale this * service_cost (space given) (opened output) client)).

  Record follows_algorithm : Prop := {
    first_stages_hold : follows_rules given this;
    last_step_holds : follows_last_step;
  }.
End Rounding.

End Loop.
