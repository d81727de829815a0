From Okverify Require Import Extraction.Numbers Loop.Tie.

Extraction "iterative_checker.ml"
  quota_rank sites_of distinct first_broken guess_rules rules_from_any_point all_rules.
