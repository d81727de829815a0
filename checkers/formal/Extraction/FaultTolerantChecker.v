From Okverify Require Import Extraction.Numbers FaultTolerant.Tie.

Extraction "fault_tolerant_checker.ml" first_broken rules_from_any_point all_rules.
