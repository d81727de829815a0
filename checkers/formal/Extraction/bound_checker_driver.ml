(* Builds the records of SpecBound, and a proof, from what checkers/formal/bound.py writes.
   Only [study], [answer] and the last lines say what the theorems are about. Steps and hints need no trust. *)

module Big = Z
module Lists = List
module Text = String
open Input
open Bound_checker

(* Long runs of numbers come before the tree, which names them by position. Each is its length and then its bytes. *)
let chunks =
  set_binary_mode_in stdin true;
  let number () = int_of_string (input_line stdin) in
  Array.init (number ()) (fun _ -> really_input_string stdin (number ()))

let chunk input = chunks.(count input)

(* Non-negative integers, separated by single spaces. *)
let decimals text =
  let position = ref 0 and stop = Text.length text and spaces = ref 0 in
  Text.iter (fun each -> if each = ' ' then incr spaces) text;
  let next _ =
    let first = !position and value = ref 0 in
    while !position < stop && '0' <= text.[!position] && text.[!position] <= '9' do
      value := (10 * !value) + Char.code text.[!position] - Char.code '0';
      incr position
    done;
    let len = !position - first in
    if len = 0 || (!position < stop && text.[!position] <> ' ') then
      raise (Malformed "non-negative integers are expected, separated by spaces");
    incr position;
    if len <= 18 then Big.of_int !value else Big.of_substring_base 10 text ~pos:first ~len
  in
  if stop = 0 then [||] else Array.init (!spaces + 1) next

(* ---- The study and the answer *)

let binary_row input =
  let bytes = chunk input in
  fun site ->
    let value = Int64.to_int (Text.get_int64_le bytes (8 * site)) in
    if value < 0 then raise (Malformed "a distance is negative") else Big.of_int value

let decimal_row input = Array.get (decimals (chunk input))

let plane input =
  {
    client_point = field "clients" (table (list integer)) input;
    site_point = field "sites" (table (list integer)) input;
    steps = field "steps" integer input;
    units = field "units" integer input;
    plane_norm = [| Euclidean; Manhattan; Att |].(field "norm" count input);
    direction = [| Down; Up; Nearest |].(field "direction" count input);
  }

let geometry input =
  let row each = if field "binary" flag input then binary_row each else decimal_row each in
  match optional "rows" (array row) input with
  | Some rows -> Table (fun client site -> rows.(client) site)
  | None -> Plane (plane input)

let goal input =
  match (optional "tiers" (list (pair integer integer)) input, optional "radius" integer input) with
  | Some tiers, _ -> Trips (tiers, field "longest" integer input)
  | None, Some radius -> Cover radius
  | None, None -> Fewest

let group sites input =
  let members = Bytes.make sites '0' in
  Lists.iter (fun site -> Bytes.set members site '1') (field "members" (list count) input);
  { belongs = (fun site -> site < sites && Bytes.get members site = '1'); quota = field "quota" integer input }

(* Python is asked, and answers 1 for an independent set. *)
let oracle sites =
  print_endline (Text.concat " " ("?" :: Lists.map string_of_int sites));
  word () = "1"

let study input =
  let sites = field "site_count" count input in
  {
    site_count = sites;
    client_count = field "demand" Input.size input;
    geometry = field "geometry" geometry input;
    distance_unit = field "distance_unit" rational input;
    longest_usable = optional "longest_usable" integer input;
    demand = field "demand" (table integer) input;
    need = field "need" (table count) input;
    allowance = field "allowance" integer input;
    goal = field "goal" goal input;
    weight_unit = field "weight_unit" rational input;
    existing = field "existing" (list count) input;
    site_cost = field "site_cost" (table rational) input;
    add_costs = field "add_costs" flag input;
    budget = optional "budget" rational input;
    site_limit = optional "k" count input;
    restriction =
      (match optional "groups" (list (group sites)) input with
      | Some groups -> Quotas groups
      | None -> if field "oracle" flag input then Oracle oracle else Unrestricted);
  }

let answer input =
  {
    open_sites = field "open" (list count) input;
    stated_cost = field "cost" rational input;
    assigned = field "assigned" (table (list count)) input;
    left_out = field "left_out" (table integer) input;
  }

(* ---- The proof *)

let by_client given input =
  match decimals (chunk input) with
  | [| all |] -> fun _ -> all
  | values when Array.length values = given.client_count -> fun client -> values.(client)
  | _ -> raise (Malformed "one integer is expected, or one for each client")

let couples first input =
  let values = decimals (chunk input) in
  if Array.length values mod 2 = 1 then raise (Malformed "integers are expected in twos");
  Lists.init (Array.length values / 2) (fun index -> (first values.(2 * index), values.((2 * index) + 1)))

let ladders given input =
  match list (pair count (couples Fun.id)) input with
  | [] -> fun _ -> None
  | listed ->
      let found = Array.make given.client_count None in
      Lists.iter (fun (client, rungs) -> found.(client) <- Some rungs) listed;
      Array.get found

let lagrangian given input =
  let band input = { top = field "top" integer input; slopes = field "slopes" (by_client given) input } in
  {
    scale = field "scale" rational input;
    common_denominator = field "denominator" integer input;
    step_bands = field "bands" (list band) input;
    step_prices = field "prices" (by_client given) input;
    step_ladders = field "ladders" (ladders given) input;
    weighted_cuts = field "cuts" (couples (fun position -> count (Number (Runtime.of_integer position)))) input;
  }

let step given input =
  let get name read = field name read input in
  match get "kind" count with
  | 0 -> FacilitySplit (get "site" count)
  | 1 -> CostSplit (get "count" integer, get "threshold" integer)
  | 2 ->
      let opens = get "opens" (list count) and closes = get "closes" (list count) in
      Lagrangian (get "free" count, lagrangian given input, get "revenue" integer, get "rebate" integer, opens, closes)
  | 3 -> Enumeration (get "free" count, optional "value" rational input)
  | _ -> Leaf (optional "value" rational input)

let cut input = { cut_rows = field "rows" (list (pair count integer)) input; divisor = field "divisor" integer input }

(* For each client, the highest level at which any step lets it save, or at which any cut has a row. *)
let horizons given cuts proof =
  let found = Array.make given.client_count (Some Big.minus_one) and cuts = Array.of_list cuts in
  let reach client level =
    Option.iter (fun old -> if Big.gt level old then found.(client) <- Some level) found.(client)
  in
  let rec spend client left bottom = function
    | _ when Big.sign left <= 0 -> ()
    | [] -> found.(client) <- None
    | band :: higher ->
        let slope = band.slopes client in
        let whole = Big.mul slope (Big.sub band.top bottom) in
        if Big.leq left whole then reach client (Big.add bottom (Big.div (Big.pred left) slope))
        else spend client (Big.sub left whole) band.top higher
  in
  let follow numbers =
    let left = Array.init given.client_count numbers.step_prices in
    let add (position, weight) =
      if position < Array.length cuts then
        Lists.iter (fun (client, _) -> left.(client) <- Big.add left.(client) weight) cuts.(position).cut_rows
    in
    Lists.iter add numbers.weighted_cuts;
    let save client left =
      match (numbers.step_ladders client, numbers.step_bands) with
      | Some rungs, _ -> Lists.iter (fun (level, _) -> reach client level) rungs
      | None, first :: _ when given.need client <> 1 -> spend client left Big.zero [ { first with top = left } ]
      | None, bands -> spend client left Big.zero bands
    in
    Array.iteri save left
  in
  Array.iter (fun cut -> Lists.iter (fun (client, level) -> reach client level) cut.cut_rows) cuts;
  Lists.iter (function Lagrangian (_, numbers, _, _, _, _) -> follow numbers | _ -> ()) proof;
  Array.get found

let hints horizons input =
  {
    horizons;
    highest_hint = field "highest" integer input;
    reaches_all = field "reaches_all" flag input;
    common =
      {
        of_weights = field "of_weights" integer input;
        of_levels = field "of_levels" integer input;
        grid = field "grid" rational input;
      };
  }

(* ---- The verdict *)

let to_proof given input =
  let cuts = field "cuts" (list cut) input and proof = field "steps" (list (step given)) input in
  let hints = field "hints" (hints (horizons given cuts proof)) input in
  objection_to_proof given hints cuts (optional "value" rational input) proof

let () =
  Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 20; space_overhead = 200 };
  judge (fun input ->
      let given = field "study" study input in
      let objection part check =
        match Option.join (optional part check input) with
        | Some (rule, 0) -> Some (Printf.sprintf "that the %s has %s" part rule)
        | Some (rule, step) -> Some (Printf.sprintf "that step %d of the %s has %s" step part rule)
        | None -> None
      in
      match objection "answer" (fun input -> objection_to_answer given (answer input)) with
      | None -> objection "proof" (to_proof given)
      | found -> found)
