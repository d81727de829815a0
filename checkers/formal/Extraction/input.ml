(* Reads the tree that checkers/formal/extracted.py writes, and prints the answer.

   A tree is a number, a list of trees, or named fields. Its words are separated by white space:
     { k 2 weights [ 1 1/2 ] } *)

type tree = Number of Q.t | Items of tree array | Fields of (string * tree) list

exception Malformed of string

let word () = match Scanf.scanf " %s" Fun.id with "" -> raise (Malformed "the input ends early") | text -> text

let rec tree = function
  | "[" -> items []
  | "{" -> fields []
  | text ->
      let value = try Q.of_string text with Invalid_argument _ | Failure _ -> Q.undef in
      if Q.is_real value then Number value else raise (Malformed (text ^ " is not a number"))

and items found = match word () with "]" -> Items (Array.of_list (List.rev found)) | text -> items (tree text :: found)

and fields found =
  match word () with
  | "}" -> Fields found
  | name ->
      let value = tree (word ()) in
      fields ((name, value) :: found)

(* A reader takes a tree to a value. Readers compose: [field "x" (table (table rational)) input]. *)

let rational = function Number value -> value | _ -> raise (Malformed "a number is expected")

let integer input =
  let value = rational input in
  if Z.equal value.den Z.one then value.num else raise (Malformed (Q.to_string value ^ " is not whole"))

(* The limit keeps sums and products of counts within a machine integer. *)
let count input =
  let value = integer input in
  if Z.sign value >= 0 && Z.numbits value <= 30 then Z.to_int value
  else raise (Malformed (Z.to_string value ^ " is not a count or an index"))

let flag input = count input <> 0
let array read = function Items found -> Array.map read found | _ -> raise (Malformed "a list is expected")
let list read input = Array.to_list (array read input)
let size input = Array.length (array Fun.id input)

let pair first second = function
  | Items [| one; other |] -> (first one, second other)
  | _ -> raise (Malformed "a pair is expected")

(* A list, as a function of the index. If a checker looks past its end, it gives no answer. *)
let table read input =
  let values = array read input in
  fun index ->
    if index < Array.length values then values.(index)
    else raise (Malformed (Printf.sprintf "a table of %d entries has no entry %d" (Array.length values) index))

(* The same, with a value past the end. *)
let table_or default read input =
  let values = array read input in
  fun index -> if index < Array.length values then values.(index) else default

let optional name read = function
  | Fields found -> (
      try Option.map read (List.assoc_opt name found) with Malformed cause -> raise (Malformed (name ^ ": " ^ cause)))
  | _ -> raise (Malformed "named fields are expected")

let field name read input =
  match optional name read input with Some value -> value | None -> raise (Malformed (name ^ " is missing"))

(* The whole of a driver. [first_broken] takes the input to the name of the first rule that it breaks, if any. *)
let judge first_broken =
  print_endline
    (match first_broken (tree (word ())) with
    | None -> "accepted"
    | Some rule -> "rejected " ^ rule
    | exception Malformed cause -> "malformed " ^ cause)
