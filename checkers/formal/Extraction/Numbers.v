(** * How Coq's numbers become OCaml's

    This file is trusted by the extracted checkers, and by no theorem.

    - [nat] becomes a machine integer. It only ever counts things that are held in memory, so it cannot overflow.
    - [Z] and [positive] become zarith's integers, by the standard library's own mapping.
    - [Q] becomes zarith's rationals, which are kept in lowest terms. Each operation below respects [==], and code that
      looks at a numerator or a denominator in any other way does not compile. So lowest terms change no answer.
    - [remember] keeps a function's values in an array. *)

From Coq Require Import QArith Qminmax Qround Qabs.
From Coq Require Export ExtrOcamlBasic ExtrOcamlNatInt ExtrOcamlZBigInt ExtrOcamlNativeString.
From Okverify Require Export Library.Deciding.

Extract Inductive Q => "Runtime.rational" [ "Runtime.fraction" ] "Runtime.numerators_are_not_available".

Extract Inlined Constant Qplus => "Runtime.add".
Extract Inlined Constant Qminus => "Runtime.subtract".
Extract Inlined Constant Qmult => "Runtime.multiply".
Extract Inlined Constant Qdiv => "Runtime.divide".
Extract Inlined Constant Qopp => "Runtime.negate".
Extract Inlined Constant Qinv => "Runtime.invert".
Extract Inlined Constant Qpower => "Runtime.power".
Extract Inlined Constant Qabs => "Runtime.absolute".
Extract Inlined Constant Qmax => "Runtime.greater".
Extract Inlined Constant Qmin => "Runtime.lesser".
Extract Inlined Constant Qle_bool => "Runtime.at_most".
Extract Inlined Constant Qeq_bool => "Runtime.equal".
Extract Constant Qcompare => "fun a b -> if Runtime.equal a b then Eq else if Runtime.at_most a b then Lt else Gt".
Extract Inlined Constant Qfloor => "Runtime.floor".
Extract Inlined Constant Qceiling => "Runtime.ceiling".
Extract Inlined Constant inject_Z => "Runtime.of_integer".
Extract Inlined Constant rational => "Runtime.of_count".
Extract Inlined Constant Z.of_nat => "Runtime.integer_of_count".
Extract Inlined Constant Z.to_nat => "Runtime.count_of_integer".

(* The standard library has each of these under two names, and its own mapping covers only some. *)
Extract Inlined Constant Nat.add => "Runtime.Count.add".
Extract Inlined Constant Init.Nat.add => "Runtime.Count.add".
Extract Inlined Constant Nat.sub => "Runtime.Count.subtract".
Extract Inlined Constant Init.Nat.sub => "Runtime.Count.subtract".
Extract Inlined Constant Nat.mul => "Runtime.Count.multiply".
Extract Inlined Constant Init.Nat.mul => "Runtime.Count.multiply".
Extract Inlined Constant Nat.min => "Runtime.Count.lesser".
Extract Inlined Constant Init.Nat.min => "Runtime.Count.lesser".
Extract Inlined Constant Nat.max => "Runtime.Count.greater".
Extract Inlined Constant Init.Nat.max => "Runtime.Count.greater".
Extract Inlined Constant Nat.eqb => "Runtime.Count.equal".
Extract Inlined Constant Init.Nat.eqb => "Runtime.Count.equal".
Extract Inlined Constant Nat.leb => "Runtime.Count.at_most".
Extract Inlined Constant Init.Nat.leb => "Runtime.Count.at_most".
Extract Inlined Constant Nat.ltb => "Runtime.Count.less".
Extract Inlined Constant Init.Nat.ltb => "Runtime.Count.less".

Extract Inlined Constant remember => "Runtime.remember".

Extraction Blacklist List String Runtime Input.
