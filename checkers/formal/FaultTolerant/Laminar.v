(** * Algorithm 3 and Lemma 26

    The paper cites Lemma 26. Here it follows from something stronger: the balls of D' are laminar already, so
    Algorithm 3's unions add nothing. *)

From Okverify Require Export FaultTolerant.Units.

Section Laminar.
  Context {problem : instance} {this : run} {lawful : valid problem} {splitting : follows_splitting problem this}.

  Lemma in_ball_iff client copy : in_ball client copy = true <-> 15 * copy_distance client copy <= radius client.
  Proof. apply Qle_bool_iff. Qed.

  Definition ball_volume (client : nat) : Q :=
    sum (below copy_count) (fun copy => volume copy * indicator (in_ball client copy)).

  (** By Markov's inequality, a dangerous client's ball holds two thirds of its last unit. *)
  Lemma ball_is_heavy client : (client < n)%nat -> dangerous client -> 2 <= 3 * ball_volume client.
  Proof.
    intros exists_client danger.
    unfold dangerous in danger.
    pose proof (average_nonnegative client exists_client).
    pose (inside := over_unit client (pred (r client)) (fun copy => indicator (in_ball client copy))).
    assert (inside <= ball_volume client).
    { eapply Qle_trans; [apply over_unit_le_connected; auto using last_rank; intros; apply indicator_range|].
      apply sum_subset; [now apply splitting | intros copy ?; now apply in_below, (connected_exists client) |].
      intros copy ?%in_below%volume_positive.
      destruct (in_ball client copy); simpl; lra. }
    assert (markov : radius client <= over_unit client (pred (r client))
                       (fun copy => 15 * copy_distance client copy + radius client * indicator (in_ball client copy))).
    { apply over_unit_at_least; auto using last_rank.
      intros copy exists_copy%unit_copy_exists; auto using last_rank.
      pose proof (copy_distance_nonnegative client copy exists_client exists_copy).
      unfold in_ball.
      cases; lra. }
    enough (radius client <= 15 * average client + radius client * inside) by nra.
    eapply Qle_trans; [exact markov|].
    unfold inside, average, unit_average, over_unit.
    rewrite <- !sum_scale, <- sum_add.
    apply sum_le.
    intros.
    lra.
  Qed.

  (** Connected copies beyond the last unit's average are in the last unit. So they are few. *)
  Lemma little_volume_beyond_average client other gap :
    (client < n)%nat -> average client < gap ->
    (forall copy, (copy < copy_count)%nat -> in_ball other copy = true ->
      gap <= copy_distance client copy < radius client) ->
    gap * ball_volume other <= average client.
  Proof.
    intros exists_client beyond located.
    unfold ball_volume.
    rewrite <- sum_scale.
    apply sum_compare; [apply below_distinct | |].
    - intros copy exists_copy%in_below.
      pose proof (volume_positive copy exists_copy).
      destruct (in_ball other copy) eqn:inside; simpl; [left | right; lra].
      destruct (located copy exists_copy inside) as [far near]. split; [|nra].
      apply nearer_is_connected, in_connected in near as (rank & range & in_unit); auto.
      destruct (Nat.eq_dec rank (pred (r client))) as [<-|]; [assumption|].
      apply within_unit_radius in in_unit.
      pose proof (unit_radius_le_later_average client exists_client rank (pred (r client)) ltac:(lia) ltac:(lia)).
      unfold average in beyond. lra.
    - intros copy exists_copy%unit_copy_exists; auto using last_rank.
      apply Qmult_le_0_compat; auto using Qlt_le_weak, volume_positive, copy_distance_nonnegative.
  Qed.

  (** If the balls of two dangerous clients meet, that of the smaller requirement lies within the other. *)
  Lemma smaller_ball_is_inside client other common copy :
    (client < n)%nat -> (other < n)%nat -> dangerous client -> dangerous other -> (r other < r client)%nat ->
    (common < copy_count)%nat -> in_ball client common = true -> in_ball other common = true ->
    (copy < copy_count)%nat -> in_ball other copy = true -> in_ball client copy = true.
  Proof.
    rewrite !in_ball_iff.
    intros exists_client exists_other danger other_danger smaller exists_common ? ? exists_copy ?.
    apply Qnot_lt_le. intros outside. unfold dangerous in danger.
    pose proof (average_nonnegative client exists_client).
    pose proof (valid_requirements _ lawful other exists_other).
    pose proof (copy_triangle other client common exists_other exists_client exists_common).
    assert (small : 21 * radius other < 2 * radius client).
    { pose proof (radius_via_other other client (pred (r other)) exists_other exists_client ltac:(lia) ltac:(lia)).
      pose proof (unit_radius_le_later_average client exists_client (pred (r other))
        (pred (r client)) ltac:(lia) ltac:(lia)).
      unfold average in danger. lra. }
    pose proof (ball_is_heavy other exists_other other_danger).
    enough ((17 # 315) * radius client * ball_volume other <= average client) by nra.
    apply little_volume_beyond_average; [assumption | lra |].
    intros each exists_each ?%in_ball_iff.
    pose proof (copy_triangle other client each exists_other exists_client exists_each).
    pose proof (copy_triangle other client copy exists_other exists_client exists_copy).
    lra.
  Qed.

  Context {filtering : follows_filtering problem this}.

  (** If the balls of two clients of one requirement meet, the clients are in conflict. *)
  Lemma equal_requirements_have_disjoint_balls client other common :
    In client kept -> In other kept -> r client = r other ->
    (common < copy_count)%nat -> in_ball client common = true -> in_ball other common = true -> client = other.
  Proof.
    rewrite !in_ball_iff. intros is_kept other_kept same exists_common ? ?.
    destruct (kept_are_dangerous _ _ filtering client is_kept) as [exists_client _].
    destruct (kept_are_dangerous _ _ filtering other other_kept) as [exists_other _].
    apply (kept_were_unmarked _ _ filtering); auto. split; [assumption|].
    pose proof (copy_triangle client other common exists_client exists_other exists_common).
    pose proof (radii_are_close client other exists_client exists_other same).
    pose proof (copy_distance_nonnegative client common exists_client exists_common).
    assert (apart client other <= average client + average other) by (apply near_clients_are_very_near; auto; lra).
    pose proof (average_nonnegative client exists_client).
    destruct (Q.max_spec (average client) (average other)); lra.
  Qed.

  Context {laminar : follows_algorithm_3 problem this}.

  Theorem sets_are_the_balls client copy : In client kept -> (copy < copy_count)%nat ->
    in_set client copy = in_ball client copy.
  Proof.
    revert copy.
    induction client as [client IH] using (induction_ltof1 _ r).
    intros copy is_kept exists_copy.
    rewrite (laminar client copy is_kept exists_copy).
    destruct (existsb _ kept) eqn:absorbed; [|apply orb_false_r].
    rewrite orb_true_r.
    symmetry.
    apply existsb_exists in absorbed
      as (other & other_kept & [[smaller%Nat.ltb_lt inside]%andb_true_iff meets]%andb_true_iff).
    apply existsb_exists in meets as (common & exists_common%in_below & [in_other in_own]%andb_true_iff).
    rewrite IH in inside, in_other by assumption.
    apply (kept_are_dangerous _ _ filtering) in is_kept as [? ?], other_kept as [? ?].
    now apply (smaller_ball_is_inside client other common).
  Qed.

  (** Lemma 26, first part. *)
  Theorem sets_are_small client copy :
    In client kept -> (copy < copy_count)%nat -> in_set client copy = true ->
      10 * copy_distance client copy <= radius client.
  Proof.
    intros is_kept exists_copy.
    rewrite sets_are_the_balls, in_ball_iff by assumption.
    pose proof (unit_radius_nonnegative client (pred (r client))).
    unfold radius.
    lra.
  Qed.

  (** Lemma 26, second part: two sets that meet are nested, and the requirements say which way. *)
  Theorem sets_are_laminar client other common :
    In client kept -> In other kept -> (r other <= r client)%nat ->
    (common < copy_count)%nat -> in_set client common = true -> in_set other common = true ->
    forall copy, (copy < copy_count)%nat -> in_set other copy = true -> in_set client copy = true.
  Proof.
    intros is_kept other_kept no_greater exists_common in_own in_other copy exists_copy.
    rewrite !sets_are_the_balls in * by assumption.
    destruct (Nat.eq_dec (r client) (r other)) as [same|].
    - now rewrite (equal_requirements_have_disjoint_balls client other common).
    - apply (kept_are_dangerous _ _ filtering) in is_kept as [? ?], other_kept as [? ?].
      apply (smaller_ball_is_inside client other common); auto. lia.
  Qed.
End Laminar.
