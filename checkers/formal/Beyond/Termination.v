(** * The loop ends

    Every auxiliary LP on the way has a point, so it has an optimal vertex. Each move uses up room for moves. *)

From Okverify Require Import Beyond.Vertices Loop.Auxiliary.
From Okverify Require Export Loop.Tight.

Section Termination.
  Context {given : instance} {this : run} {split : splitting} (rules : follows_levels given this split).
  Notation copies := (copies split).
  Notation reached := (reached given this split).
  Let splits := splitting_holds _ _ _ rules.

  (** The rows with a limit for every scope. Their prices do not matter here. *)
  Let all_rows (now : state) : list row :=
    rows given this split now
      (Build_auxiliary_prices (fun _ => 0) (fun _ => 0) 0 (map (pair 0) (subsets (facilities (space given))))).

  Lemma rows_are_complete now y : satisfies copies (all_rows now) y -> auxiliary_feasible given this split now y.
  Proof.
    intros (in_cube & holds%Forall_forall).
    unfold all_rows, rows in holds.
    cbn [scope_prices] in holds.
    rewrite !Forall_app, !Forall_map, !Forall_forall in holds.
    cbn [coefficient bound snd] in holds.
    destruct holds as (balls & at_most & at_least & limits & coverage).
    constructor; [|assumption | exact balls | |].
    - intros holder in_core.
      specialize (at_most _ in_core).
      specialize (at_least _ in_core).
      rewrite dot_opposite in at_least.
      unfold dot, mass in *. lra.
    - exact (finitely_many_limits splits y limits).
    - specialize (coverage _ (in_eq _ _)).
      cbn [coefficient bound] in coverage.
      rewrite dot_opposite in coverage.
      rewrite coverage_by_copy.
      unfold dot in coverage. lra.
  Qed.

  Lemma a_vertex_is_found now y : reached now y -> exists next, is_optimal_vertex given this split now next.
  Proof.
    intros feasible%(reached_is_feasible rules).
    pose proof (fun z (holds : auxiliary_feasible given this split now z) =>
      rows_are_valid _ _ _ _ splits _ z holds : satisfies copies (all_rows now) z) as valid.
    destruct (optimal_vertex_exists copies (all_rows now) (costs given this split now) y copies_distinct
      (valid _ feasible))
      as (next & inside & extreme & optimal).
    exists next.
    constructor.
    - now apply rows_are_complete.
    - intros other ?%valid%optimal. rewrite !objective_is_linear. lra.
    - intros shift up%valid down%valid copy listed.
      enough (next copy + shift copy == next copy) by lra.
      apply (extreme _ _ up down); [intros; lra | assumption].
  Qed.

  Lemma due_or_settled now y : (exists client, is_due this split now y client) \/ forall client,
    ~ is_due this split now y client.
  Proof.
    destruct (find (fun client => mass split y (limited split now client) =? 1) (remaining this))
      as [client|] eqn:search.
    - left.
      exists client.
      now apply find_some in search as (? & ?%Qeq_bool_iff).
    - right. now intros client (?%(find_none _ _ search)%Qeq_bool_neq & ?).
  Qed.

  Lemma loop_has_an_end : exists final, follows_loop given this split final.
  Proof.
    assert (exists count now y, reached now y /\ moves_left this now < rational count) as (count & start).
    { destruct (Qarchimedean (moves_left this (first_state given this split))) as (count & large).
      exists (Pos.to_nat count), (first_state given this split), (volume split).
      unfold rational.
      rewrite positive_nat_Z.
      split; [constructor | assumption]. }
    induction count as [|count IH]; destruct start as (now & y & path & few).
    { destruct (loop_ends rules _ _ path). rewrite rational_zero in few. lra. }
    destruct (a_vertex_is_found _ _ path) as (next & solved).
    pose proof (by_solving _ _ _ _ _ _ path solved) as further.
    destruct (due_or_settled now next) as [(client & due)|settled]; [|now exists (Build_ending now next None)].
    apply IH.
    exists (move split now client), next.
    split; [now apply by_moving|].
    rewrite (proj2 (loop_ends rules _ _ further) _ due).
    rewrite rational_succ in few. lra.
  Qed.

  Theorem loop_is_never_stuck :
    (forall now y, reached now y -> exists next, is_optimal_vertex given this split now next) /\
    exists final, follows_loop given this split final.
  Proof. exact (conj a_vertex_is_found loop_has_an_end). Qed.
End Termination.
