From Okverify Require Import Extraction.Numbers Sparse.Decide.

Extraction "iterative_checker.ml" first_broken sparse_rules.
