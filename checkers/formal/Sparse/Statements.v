(** * The results of the stages, in the form in which the theorems state them *)

From Okverify Require Import Sparse.Listing Sparse.Extended.

Lemma lemma_1_list given :
  valid given ->
  (forall guessed x y, is_listed given guessed -> 0 <= x <= y -> 0 <= function_of guessed x <= function_of guessed y) /\
  (forall reference, feasible given reference ->
     exists guessed, is_listed given guessed /\ is_right_guess given reference guessed).
Proof.
  intros is_valid. split; [|exact (right_guess_is_listed is_valid)].
  intros guessed x y (_ & _ & _ & _ & sorted & _ & bounded) (? & ?).
  assert (rising : Sorted Qle (0 :: slopes guessed)).
  { constructor; [assumption|].
    destruct (slopes guessed) as [|least rest]; constructor.
    destruct (bounded least (in_eq _ _)) as (_ & above & _).
    eapply Qle_trans; [|exact above].
    pose proof (some_are_served _ is_valid) as some.
    pose proof (epsilon_range _ is_valid).
    apply Qmult_le_0_compat; [|now apply is_valid].
    apply Qle_shift_div_l; [now apply (rational_lt 0) | lra]. }
  split; [now apply function_nonnegative | now apply function_monotone].
Qed.

Lemma lemma_1_bounds given reference guessed lambda :
  valid given -> feasible given reference -> is_right_guess given reference guessed -> 0 < lambda <= 1 ->
  reduced_cost given guessed lambda reference <= lambda * (1 + 8 * epsilon given) * cost given reference /\
  forall plan, feasible given plan ->
    cost given plan
    <= (reduced_cost given guessed lambda plan + (1 + 4 * epsilon given) * cost given reference) / lambda.
Proof.
  intros ? ? ? ?. split; [apply lemma_1_optimum; auto; lra|].
  intros plan ?.
  apply Qle_shift_div_l; [lra|].
  rewrite Qmult_comm.
  apply lemma_1_recovery; auto; lra.
Qed.

Section Statements.
  Variables (given : instance) (this : run).

  Lemma instance_is_sparse group :
    follows_sparsification given this -> sparsified given = true ->
    group = kept this \/ group = served (reference this) -> is_sparse given this group.
  Proof.
    intros rules kind counted.
    destruct (instance_is_listed rules kind).
    constructor; try assumption.
    - exact (preselected_in_reference rules).
    - exact (quota_is_kept rules).
    - intros facility is_open free.
      pose proof (stars_are_light rules kind facility is_open free).
      destruct counted as [-> | ->]; lra.
    - exact (balls_are_light rules kind).
    - exact (removed_are_paid_for rules kind).
  Qed.

  Lemma theorem_13 most :
    restriction given = Count most -> follows_sparsification given this -> is_sparse given this (kept this).
  Proof.
    intros robust rules.
    apply instance_is_sparse; auto.
    unfold sparsified.
    now rewrite robust.
  Qed.

  Lemma theorem_23 price budget :
    restriction given = Budget price budget -> follows_sparsification given this ->
    incl (clients (space given)) (served (reference this)) /\ is_sparse given this (served (reference this)).
  Proof.
    intros knapsack rules. split; [exact (everyone_is_served rules knapsack)|].
    apply instance_is_sparse; auto. unfold sparsified. now rewrite knapsack.
  Qed.

  Lemma theorem_14_1 most :
    restriction given = Count most -> follows_guesses given this ->
    let site client := reference_site given this (Client client) in
    exists stand_in : nat -> nat,
      NoDup (map stand_in (kept this)) /\ incl (map stand_in (kept this)) (remaining this) /\
      (forall client, In client (kept this) ->
         distance (space given) (stand_in client) (site client) <= (1 + delta given / 2) * radius this (stand_in client)
           <= reach given this (stand_in client)) /\
      sum (kept this) (fun client => star_cost given this (stand_in client) (site client))
        <= remaining_sum given this /\
      forall facility, In facility (opened (reference this)) -> ~ In facility (preselected this) ->
        sum (filter (fun client => site client =? facility)%nat (kept this))
          (fun client => star_cost given this (stand_in client) facility) <= threshold given this.
  Proof.
    intros robust guesses.
    cbv zeta.
    destruct (remapping_exists guesses robust) as (image & injective & moved).
    pose proof (remapping_gives_stand_ins guesses robust injective moved) as stand_ins.
    pose proof (delta_range _ (instance_is_valid _ _ guesses)).
    exists image. split; [|split; [|split; [|split]]].
    - exact (one_to_one_keeps_distinct _ _ injective (kept_distinct guesses)).
    - intros other (client & <- & is_kept)%in_map_iff. now apply moved.
    - intros client is_kept.
      destruct (moved client is_kept) as (_ & near & large).
      destruct (kept_spec guesses client is_kept) as (_ & _ & ?).
      unfold reach.
      rewrite robust.
      unfold Qdiv in *.
      change (/ 2) with (1 # 2) in *.
      change (/ 4) with (1 # 4).
      nra.
    - exact (stand_ins_are_cheap guesses stand_ins).
    - intros facility is_open free.
      apply (stand_in_stars_are_light guesses stand_ins); [assumption|].
      unfold has_star, sparsified.
      rewrite robust.
      now destruct (member_spec facility (preselected this)).
  Qed.

  Lemma theorem_24 price budget :
    restriction given = Budget price budget -> follows_guesses given this ->
    (forall client, In client (remaining this) ->
       let length := distance (space given) client in
       let is_light t := own_ball_weight given this client t <= threshold given this in
       let F := facilities (space given) in
       is_light (radius this client) /\
       (radius this client == 0 \/ exists facility, In facility F /\ radius this client == length facility) /\
       (forall facility, In facility F -> is_light (length facility) -> length facility <= radius this client) /\
       reference_gap given this (Client client) <= radius this client) /\
    forall facility, In facility (opened (reference this)) -> ~ In facility (preselected this) ->
      star given this (kept this) facility <= threshold given this.
  Proof.
    intros knapsack guesses. split.
    - intros client stays.
      pose proof (radius_is_the_largest_light guesses knapsack client stays).
      pose proof (radii_admit_the_reference guesses knapsack client stays).
      cbv zeta.
      tauto.
    - apply (instance_is_sparse (kept this) guesses); auto.
      unfold sparsified.
      now rewrite knapsack.
  Qed.
End Statements.
