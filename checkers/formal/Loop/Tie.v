(** * The tie: one boolean of a run's records implies every rule, and so the ratio *)

From Okverify Require Export Loop.Decide.
From Okverify Require Import Loop.Ratio.

Section Tie.
  Variables (given : instance) (this : run) (output : solution) (stated_ratio : Q).
  Variables (shares : list (Q * list nat)) (first_duals : prices) (records : loop_records).
  Notation split := (recorded_splitting records).
  Notation final := (recorded_ending given this records).
  Notation later_rules := (loop_rules given this output stated_ratio records).

  Definition all_rules : rules := sparse_rules given this shares first_duals ++ later_rules.

  (** For a run from a given start, which has no duals and no ratio. *)
  Definition rules_from_any_point : rules :=
    guess_rules given this ++ ("lp.feasible"%string, fun _ => feasibility_test given this shares) :: later_rules.

  Theorem all_rules_sound :
    has_lawful_rank given -> accepts all_rules = true ->
    (exists split final, follows_algorithm given this split final output) /\
    scale this == paper_scale given /\ stated_ratio == paper_ratio given /\
    feasible given output /\ cost given output <= stated_ratio * cost given (reference this).
  Proof.
    intros lawful (first%sparse_rules_sound & rest)%accepts_app; [|assumption].
    apply loop_rules_sound in rest as (last & at_scale & at_ratio); [|apply first ..].
    pose proof (Build_follows_algorithm _ _ _ _ _ first last) as follows.
    pose proof (output_is_feasible last).
    pose proof (within_paper_ratio follows at_scale) as bound.
    rewrite <- at_ratio in bound.
    split; [eauto | tauto].
  Qed.

  Theorem rules_from_any_point_sound :
    has_lawful_rank given -> accepts rules_from_any_point = true -> follows_last_step given this split final output.
  Proof.
    intros lawful (guesses%guess_rules_sound & (point & rest)%accepts_cons)%accepts_app; [|assumption].
    apply loop_rules_sound in rest; [apply rest | assumption |].
    now apply (feasibility_test_sound _ _ shares); [apply guesses|].
  Qed.
End Tie.
