(* Builds the records of Spec.v from the tree that sparse.py and loop.py write. *)

open Input
open Iterative_checker

let metric input =
  {
    place_count = field "between" size input;
    between = field "between" (table (table rational)) input;
    facility_count = field "facility_place" size input;
    facility_place = field "facility_place" (table count) input;
    client_count = field "client_place" size input;
    client_place = field "client_place" (table count) input;
  }

let rec quotas input =
  let both one other = Sparse.Both (one, other) in
  let sites = field "sites" (list (fun site -> Sparse.Site (count site))) input in
  let parts = sites @ field "groups" (list quotas) input in
  Sparse.AtMost (field "limit" count input, List.fold_right both parts Sparse.Nothing)

let nested_rank input =
  let nest = quotas input in
  if distinct (Sparse.sites_of nest) then Sparse.quota_rank nest else raise (Malformed "the groups are not nested")

(* Any other matroid comes as the ranks of the sets that the run names. If a rule asks for another, there is no answer. *)
let rank_table input =
  let known = Hashtbl.of_seq (Array.to_seq (array (pair (list count) count) input)) in
  fun set ->
    match Hashtbl.find_opt known (List.sort_uniq compare set) with
    | Some rank -> rank
    | None -> raise (Malformed "the rank of a set is missing")

let restriction input =
  match (optional "most" count input, optional "quotas" nested_rank input, optional "ranks" rank_table input) with
  | Some most, _, _ -> Sparse.Count most
  | _, Some rank, _ | _, _, Some rank -> Sparse.Matroid rank
  | None, None, None -> Sparse.Budget (field "price" (table rational) input, field "budget" rational input)

let instance input =
  {
    Sparse.space = field "space" metric input;
    restriction = field "restriction" restriction input;
    quantity = field "weight" size input;
    weight = field "weight" (table rational) input;
    epsilon = field "epsilon" rational input;
    rho = field "rho" rational input;
    delta = field "delta" rational input;
    tau = field "tau" rational input;
  }

let solution input = Sparse.{ opened = field "opened" (list count) input; served = field "served" (list count) input }

let guess input =
  Sparse.
    {
      pieces = field "pieces" (list (pair rational rational)) input;
      last_slope = field "last_slope" rational input;
      interval_end = field "interval_end" (table rational) input;
    }

(* Points count through the facilities, then the clients. *)
let point space input =
  let index = count input in
  if index < space.facility_count then Sparse.Facility index else Sparse.Client (index - space.facility_count)

let run (given : Sparse.instance) input =
  {
    Sparse.reference = field "reference" solution input;
    guessed = field "guessed" guess input;
    scale = field "scale" rational input;
    total = field "total" rational input;
    visits = field "visits" (list (point given.space)) input;
    takes_ties = field "takes_ties" flag input;
    preselected = field "preselected" (list count) input;
    remaining = field "remaining" (list count) input;
    quota = field "quota" count input;
    radius = field "radius" (table rational) input;
    opening = field "opening" (table rational) input;
    service = field "service" (table (table rational)) input;
  }

let weighted_sets = list (pair rational (list count))

let prices input =
  {
    client_price = field "client_price" (table rational) input;
    coverage_price = field "coverage_price" rational input;
    star_price = field "star_price" (table rational) input;
    limit_prices = field "limit_prices" weighted_sets input;
  }

(* Each client's outer ball comes as pairs of a copy and its level. *)
let splitting input =
  let ball input = Hashtbl.of_seq (Array.to_seq (array (pair count integer) input)) in
  let copy_count = field "site" size input in
  let levels input =
    let members = ball input in
    let found = Array.init copy_count (Hashtbl.find_opt members) in
    fun copy -> if copy < copy_count then found.(copy) else None
  in
  let level_in = field "balls" (table levels) input in
  {
    Loop.copy_count;
    site = field "site" (table count) input;
    volume = field "volume" (table rational) input;
    first_ball = (fun client copy -> Option.is_some (level_in client copy));
    level_of = (fun client copy -> Option.value (level_in client copy) ~default:(Big_int_Z.big_int_of_int (-1)));
    first_level = field "first_level" (table integer) input;
  }

let move input =
  {
    mover = field "mover" count input;
    level_after = field "level_after" integer input;
    enters = field "enters" flag input;
    evicted = field "evicted" (list count) input;
  }

let iteration input =
  {
    values = field "values" (table rational) input;
    duals =
      {
        ball_price = field "ball_price" (table rational) input;
        core_price = field "core_price" (table rational) input;
        quota_price = field "quota_price" rational input;
        scope_prices = field "scope_prices" weighted_sets input;
      };
    combination = field "combination" weighted_sets input;
    moves = field "moves" (list move) input;
  }

let loop_records input =
  {
    recorded_splitting = field "splitting" splitting input;
    earlier_iterations = field "earlier_iterations" (list iteration) input;
    last_iteration = field "last_iteration" iteration input;
    recorded_choice = optional "opened_copy" count input;
  }

(* A run that ended at the first LP has no loop, and is held to the rules before that LP. *)
let rules input =
  let given = field "instance" instance input in
  let this = field "run" (run given) input in
  match optional "loop" loop_records input with
  | None -> guess_rules given this
  | Some later ->
      let output = field "output" solution input and ratio = field "stated_ratio" rational input in
      let shares = field "combination" weighted_sets input in
      if field "given_start" flag input then rules_from_any_point given this output ratio shares later
      else all_rules given this output ratio shares (field "prices" prices input) later

let () = judge (fun input -> first_broken (rules input))
