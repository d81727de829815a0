(* What Numbers.v maps Coq's operations to. Each is total, with Coq's conventions: 1 / 0 = 0, and 2 - 3 = 0 in counts. *)

type rational = Q.t

let fraction (numerator, denominator) = Q.make numerator denominator
let is_whole (value : rational) = value.den == Z.one
let of_integer = Q.of_bigint
let of_count = Q.of_int

(* Most operands are whole distances or zero, and these need no gcd. *)
let add (a : rational) (b : rational) =
  if a.num == Z.zero then b
  else if b.num == Z.zero then a
  else if is_whole a && is_whole b then of_integer (Z.add a.num b.num)
  else Q.add a b

let multiply (a : rational) (b : rational) = if a.num == Z.zero || b.num == Z.zero then Q.zero else Q.mul a b
let negate = Q.neg
let subtract a b = add a (negate b)
let invert value = if Q.sign value = 0 then Q.zero else Q.inv value
let divide a b = multiply a (invert b)
let absolute = Q.abs
let equal = Q.equal
let at_most (a : rational) (b : rational) = if a.den == b.den then Z.leq a.num b.num else Q.leq a b
let greater a b = if at_most a b then b else a
let lesser a b = if at_most a b then a else b
let floor (value : rational) = Z.fdiv value.num value.den
let ceiling (value : rational) = Z.cdiv value.num value.den

let power (base : rational) exponent =
  let times = Z.to_int (Z.abs exponent) in
  let raised = Q.{ num = Z.pow base.num times; den = Z.pow base.den times } in
  if Z.sign exponent < 0 then invert raised else raised

let integer_of_count = Z.of_int
let count_of_integer value = if Z.sign value < 0 then 0 else Z.to_int value

module Count = struct
  let add = ( + )
  let subtract a b = if a < b then 0 else a - b
  let multiply = ( * )
  let lesser (a : int) b = if a < b then a else b
  let greater (a : int) b = if a < b then b else a
  let equal (a : int) b = a = b
  let at_most (a : int) b = a <= b
  let less (a : int) b = a < b
end

let remember count table =
  let values = Array.init count (fun index -> lazy (table index)) in
  fun index -> if index < count then Lazy.force values.(index) else table index

let root value = if Z.sign value < 0 then Z.zero else Z.sqrt value

let grouped count entries =
  let groups = Array.make count [] in
  List.iter (fun (key, value) -> if key < count then groups.(key) <- value :: groups.(key)) (List.rev entries);
  fun key -> if key < count then groups.(key) else List.map snd (List.filter (fun entry -> fst entry = key) entries)
