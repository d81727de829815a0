(** * The radii: 14.2, and Theorem 24 *)

From Okverify Require Export Sparse.Preselection.

Lemma greatest_spec (values : list Q) :
  let greatest := fold_right Qmax 0 values in
  0 <= greatest /\ (forall value, In value values -> value <= greatest) /\
  (greatest == 0 \/ exists value, In value values /\ greatest == value).
Proof.
  induction values as [|first rest (nonnegative & bound & attained)]; simpl; [intuition lra|].
  destruct (Q.max_spec first (fold_right Qmax 0 rest)) as [(? & same)|(? & same)];
    (split; [lra | split; [intros value [<-|?%bound]; lra|]]).
  - destruct attained as [|(value & ? & ?)]; [left; lra | right; exists value; split; [auto | lra]].
  - eauto.
Qed.

(** Of any clients, one got its radius last: it has the least radius, and of those the largest number. *)
Lemma one_came_last (radius : nat -> Q) group : group = [] \/
  exists last, In last group /\ forall other, In other group ->
    radius last < radius other \/ radius last == radius other /\ (other <= last)%nat.
Proof.
  induction group as [|first rest [->|(last & inside & latest)]]; [now left | right ..].
  - exists first.
    split; [now left|].
    intros other [<-|[]].
    now right.
  - assert (radius last < radius first \/ radius last == radius first /\ (first <= last)%nat \/
            radius first < radius last \/ radius last == radius first /\ (last <= first)%nat) as [|[|later]].
    { destruct (Q_dec (radius last) (radius first)) as [[]|], (Nat.le_ge_cases first last); auto. }
    1, 2: exists last; split; [now right|]; intros other [<-|]; auto.
    exists first.
    split; [now left|].
    intros other [<-|earlier%latest]; [now right|].
    destruct later as [|[]], earlier as [|[]]; [left; lra .. | right; split; [lra | lia]].
Qed.

Section Radii.
  Context {given : instance} {this : run} (guesses : follows_guesses given this).

  Let is_valid := instance_is_valid _ _ guesses.
  Let lawful := space_is_metric _ is_valid.
  Let delta_is_fraction := delta_range _ is_valid.

  Lemma in_holders t client : In client (holders_of this t) <-> In client (remaining this) /\ t <= radius this client.
  Proof. unfold holders_of. now rewrite filter_In, Qle_bool_iff. Qed.

  Lemma count_times_f_le count larger x y : (count <= larger)%nat -> 0 <= x <= y ->
    rational count * f this x <= rational larger * f this y.
  Proof.
    intros ?%rational_le [].
    apply product_le; auto using rational_nonnegative, (f_nonnegative guesses), (f_monotone guesses).
  Qed.

  (** 14.2, for every t. The crowd at t had room when its last member got its radius, which is at least t. *)
  Theorem large_radii_are_spread_out most t centre :
    restriction given = Count most -> 0 < t -> In centre (points given (remaining this)) ->
    crowd_weight given this (length (ball given (holders_of this t) centre (delta given / 4 * t))) t
      <= threshold given this.
  Proof.
    intros robust positive is_point.
    pose proof (preprocessing _ _ guesses) as stages.
    rewrite robust in stages.
    destruct stages as (_ & procedure).
    remember (ball _ _ _ _) as crowd eqn:crowd_is.
    destruct (one_came_last (radius this) crowd) as [->|(last & inside & latest)].
    { unfold crowd_weight.
      cbn [length].
      rewrite rational_zero.
      pose proof (threshold_nonnegative guesses).
      lra. }
    subst crowd. apply in_ball in inside as ((stays & large)%in_holders & near).
    assert (wider : delta given / 4 * t <= delta given / 4 * radius this last)
      by (unfold Qdiv; change (/ 4) with (1 # 4); nra).
    eapply Qle_trans; [|apply (given_with_room _ _ procedure last stays ltac:(lra) centre is_point); lra].
    apply count_times_f_le.
    - apply (NoDup_incl_length (l' := last :: _)); [apply NoDup_filter, NoDup_filter, (remaining_distinct guesses)|].
      intros other inside.
      specialize (latest other inside).
      apply in_ball in inside as ((? & _)%in_holders & ?).
      destruct (Nat.eq_dec last other); [now left | right].
      apply in_ball.
      split; [|lra].
      apply filter_In.
      rewrite in_holders, orb_true_iff, less_iff, Nat.ltb_lt.
      destruct latest as [|[]]; (split; [split; [assumption | lra]|]); [now left | right; lia].
    - assert (0 <= (1 - delta given) * (1 - delta given / 4)) by (unfold Qdiv; change (/ 4) with (1 # 4); nra).
      nra.
  Qed.

  Lemma own_ball_weight_falls client t larger : 0 <= t <= larger ->
    own_ball_weight given this client t <= own_ball_weight given this client larger.
  Proof.
    intros order.
    apply count_times_f_le; [|nra].
    apply filter_length_le; [apply (remaining_distinct guesses)|].
    intros other. rewrite !Qle_bool_iff. intuition nra.
  Qed.

  Section Knapsack.
    Context {price budget} (knapsack : restriction given = Budget price budget).

    (** 24.1. *)
    Theorem radius_is_the_largest_light client : In client (remaining this) ->
      0 <= radius this client /\
      own_ball_weight given this client (radius this client) <= threshold given this /\
      (radius this client == 0 \/ exists facility, In facility (facilities (space given)) /\
         radius this client == distance (space given) client facility) /\
      forall facility, In facility (facilities (space given)) ->
        own_ball_weight given this client (distance (space given) client facility) <= threshold given this ->
        distance (space given) client facility <= radius this client.
    Proof.
      intros stays.
      pose proof (preprocessing _ _ guesses) as stages.
      rewrite knapsack in stages.
      generalize (proj2 stages client stays).
      unfold knapsack_radius.
      set (light := filter _ _).
      intros radius_is.
      destruct (greatest_spec light) as (nonnegative & bound & attained).
      repeat split.
      - lra.
      - destruct attained as [zero|(t & (_ & is_light%Qle_bool_iff)%filter_In & ?)].
        + unfold own_ball_weight, f, function_of.
          rewrite radius_is at 3.
          rewrite zero.
          pose proof (threshold_nonnegative guesses). lra.
        + eapply Qle_trans; [apply own_ball_weight_falls | exact is_light]. lra.
      - destruct attained as [|(t & ((facility & <- & ?)%in_map_iff & _)%filter_In & ?)]; [left; lra | right].
        exists facility. split; [assumption | lra].
      - intros facility exist is_light%Qle_bool_iff.
        rewrite radius_is.
        apply bound, filter_In.
        auto using in_map.
    Qed.

    Corollary own_ball_is_light client : In client (remaining this) ->
      own_ball_weight given this client (radius this client) <= threshold given this.
    Proof. apply radius_is_the_largest_light. Qed.

    (** 24.2. By 23.2, a client's own ball is light at c*_j, which is a distance to a facility. *)
    Theorem radii_admit_the_reference client :
      In client (remaining this) -> reference_gap given this (Client client) <= radius this client.
    Proof.
      intros stays.
      assert (kind : sparsified given = true) by (unfold sparsified; now rewrite knapsack).
      apply (radius_is_the_largest_light client stays).
      { apply (reference_is_feasible _ _ guesses), (reference_site_opened guesses (Client client)). }
      eapply Qle_trans; [|apply (balls_are_light guesses kind (Client client)); now apply in_points].
      pose proof (reference_cost_nonnegative guesses client
        (everyone_is_served guesses knapsack _ (remaining_exist guesses _ stays))).
      change (distance _ client _) with (reference_gap given this (Client client)).
      apply count_times_f_le; [|nra].
      apply filter_length_le; [apply (remaining_distinct guesses)|].
      intros other inside.
      rewrite in_common.
      auto using (everyone_is_served guesses knapsack other), (remaining_exist guesses other).
    Qed.
  End Knapsack.

  Lemma radius_nonnegative client : sparsified given = true -> In client (remaining this) -> 0 <= radius this client.
  Proof.
    unfold sparsified.
    generalize (preprocessing _ _ guesses).
    destruct (restriction given) eqn:problem; [| |easy].
    - intros (_ & procedure) _ stays.
      destruct (radius_is_distance _ _ procedure client stays) as [->|(other & facility & other_stays & ? & ->)];
        [lra|].
      apply (distance_nonnegative lawful); apply in_below; [now apply (remaining_exist guesses) | assumption].
    - intros _ _. now apply (radius_is_the_largest_light problem).
  Qed.
End Radii.
