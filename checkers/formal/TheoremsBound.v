From Coq Require Import QArith.
From Okverify Require Import SpecBound.
From Okverify Require Bound.Answers.

(** * Answers and lower bounds

    [objection_to_answer] and [objection_to_proof] are the two functions that `okverify check --coq` extracts and runs.
    Their definitions need not be read, and nor need those of the hints, cuts and steps: the theorems hold for any. *)

Module BoundTheorems.
Notation objection_to_answer := Answers.objection_to_answer.
Notation objection_to_proof := Replay.objection_to_proof.

(** An accepted answer is a feasible plan, costs what it states, assigns the nearest sites and leaves out the dearest
    demand. *)
Theorem accepted_answer_is_correct given this :
  objection_to_answer given this = None ->
  correct given this.
Proof. apply Answers.accepted_answer_is_correct. Qed.

(** No feasible plan costs less than an accepted bound. A rank function, if the study has one, must be a matroid's. *)
Theorem accepted_bound_holds given hints cuts value steps :
  oracle_is_matroid given ->
  objection_to_proof given hints cuts (Some value) steps = None ->
  forall plan, feasible given plan -> (value <= cost given plan)%Q.
Proof. intros oracle accepted plan. now apply (Replay.accepted_proof_bounds _ _ _ _ _ _ accepted). Qed.

(** A study with an accepted proof of infeasibility has no feasible plan. A rank function, if the study has one, must
    be a matroid's. *)
Theorem accepted_infeasibility_holds given hints cuts steps :
  oracle_is_matroid given ->
  objection_to_proof given hints cuts None steps = None ->
  forall plan, ~ feasible given plan.
Proof. intros oracle accepted plan. exact (Replay.accepted_proof_bounds _ _ _ _ _ _ accepted oracle). Qed.

(** An accepted answer whose cost is an accepted bound is optimal. A rank function, if the study has one, must be a
    matroid's. *)
Theorem proven_optimal_is_optimal given this hints cuts steps :
  oracle_is_matroid given ->
  objection_to_answer given this = None ->
  objection_to_proof given hints cuts (Some (stated_cost this)) steps = None ->
  feasible given (open_sites this) /\
  forall plan, feasible given plan -> (cost given (open_sites this) <= cost given plan)%Q.
Proof.
  intros oracle [is_feasible costs _ _]%accepted_answer_is_correct accepted.
  split; [exact is_feasible|].
  intros plan.
  rewrite costs.
  now apply (accepted_bound_holds _ _ _ _ _ oracle accepted).
Qed.
End BoundTheorems.
