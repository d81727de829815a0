From Okverify Require Import Extraction.Numbers Loop.Tie.

Extraction "iterative_checker.ml" first_broken guess_rules rules_from_any_point all_rules.
