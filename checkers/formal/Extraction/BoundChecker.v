(** Beyond Numbers.v, this checker trusts three mappings: square roots, and two ways to keep a table in an array. *)

From Okverify Require Import Extraction.Numbers Bound.Answers.

Extract Constant Z.sqrt => "Runtime.root".
Extract Inlined Constant tabulated => "Runtime.remember".
Extract Inlined Constant grouped => "Runtime.grouped".

Extraction "bound_checker.ml" objection_to_answer objection_to_proof.
