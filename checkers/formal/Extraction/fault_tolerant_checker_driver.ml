(* Builds the records of Spec.v from the tree that checkers/formal/fault_tolerant.py writes. *)

open Input
open Fault_tolerant_checker

let metric input =
  {
    place_count = field "between" size input;
    between = field "between" (table (table rational)) input;
    facility_count = field "facility_place" size input;
    facility_place = field "facility_place" (table count) input;
    client_count = field "client_place" size input;
    client_place = field "client_place" (table count) input;
  }

let instance input =
  FaultTolerant.
    {
      space = field "space" metric input;
      open_count = field "open_count" count input;
      requirement = field "requirement" (table count) input;
      weight = field "weight" (table rational) input;
      epsilon = field "epsilon" rational input;
      delta = field "delta" rational input;
    }

let guess input =
  match optional "count" count input with
  | Some top -> FaultTolerant.TopGuess (top, field "connection" rational input)
  | None ->
      FaultTolerant.SparseGuess (field "sparse_weight" (table rational) input, field "thresholds" (table rational) input)

let point input =
  FaultTolerant.
    {
      service = field "service" (table (table rational)) input;
      opening = field "opening" (table rational) input;
      limit = field "limit" (table rational) input;
    }

let outcome input =
  FaultTolerant.{ probability = field "probability" rational input; chosen = field "chosen" (list count) input }

let run input =
  FaultTolerant.
    {
      reference = field "reference" (list count) input;
      guessed = field "guessed" guess input;
      solved = field "solved" point input;
      copy_count = field "site" size input;
      site = field "site" (table count) input;
      volume = field "volume" (table rational) input;
      unit_copies = field "unit_copies" (table (table (list count))) input;
      bundle_count = field "bundle" size input;
      bundle = field "bundle" (table (list count)) input;
      maker = field "maker" (table count) input;
      maker_rank = field "maker_rank" (table count) input;
      queue = field "queue" (table (table count)) input;
      turn = field "turn" (table (table count)) input;
      reach = field "reach" (table (table rational)) input;
      kept = field "kept" (list count) input;
      laminar_set = field "laminar_set" (table (list count)) input;
      outcomes = field "outcomes" (list outcome) input;
    }

let hints input =
  {
    duals =
      {
        truncation_price = field "truncation_price" (table_or Q.zero rational) input;
        service_price = field "service_price" (table_or Q.zero rational) input;
        demand_price = field "demand_price" (table_or Q.zero rational) input;
      };
    exponent_at = field "exponent_at" (table count) input;
  }

let () =
  judge (fun input ->
      let rules = if field "given_start" flag input then rules_from_any_point else all_rules in
      first_broken (rules (field "instance" instance input) (field "run" run input) (field "hints" hints input)))
