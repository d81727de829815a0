(** * The rows that limit what may open *)

From Okverify Require Export Sparse.Basics Library.Deciding.

Lemma count_members sites scope :
  sum sites (fun site => indicator (member site scope)) == rational (length (common sites scope)).
Proof.
  rewrite <- (Qmult_1_r (rational _)), <- sum_constant.
  unfold common.
  rewrite sum_filter.
  apply sum_eq. intros. lra.
Qed.

(** An independent set meets every rank inequality. *)
Lemma independent_within_rank rank sites scope :
  is_rank_function rank -> rank sites = length sites -> (length (common sites scope) <= rank scope)%nat.
Proof.
  intros [bounded monotone submodular] independent.
  set (beyond := filter (fun site => negb (member site scope)) sites).
  assert (length sites = length (common sites scope) + length beyond)%nat.
  { clear.
    subst beyond.
    unfold common.
    induction sites as [|site rest]; simpl; [|destruct (member site scope); simpl]; lia. }
  assert (rank sites <= rank (scope ++ beyond))%nat.
  { apply monotone.
    intros site inside.
    unfold beyond.
    rewrite in_app_iff, filter_In.
    destruct (member_spec site scope); auto. }
  pose proof (submodular scope beyond). pose proof (bounded beyond). lia.
Qed.

Section Limits.
  Context {given : instance} (is_valid : valid given).
  Notation everywhere := (facilities (space given)).

  Lemma size_nonnegative scope facility : In facility everywhere -> 0 <= size given scope facility.
  Proof.
    intros ?%in_below. generalize (limit_is_valid _ is_valid). unfold size.
    destruct (restriction given); [lra | now intros []; auto | intros; apply indicator_range].
  Qed.

  Lemma sum_sizes scope sites : NoDup sites -> incl sites everywhere ->
    sum everywhere (fun facility => size given scope facility * indicator (member facility sites))
      == sum sites (size given scope).
  Proof.
    intros.
    rewrite <- (sum_members sites everywhere) by (auto; apply below_distinct).
    apply sum_eq. intros. lra.
  Qed.

  Lemma may_open_within_limits sites : NoDup sites -> incl sites everywhere -> may_open given sites ->
    within_limits given (fun facility => indicator (member facility sites)).
  Proof.
    intros distinct exist allowed scope. rewrite sum_sizes by assumption.
    generalize (limit_is_valid _ is_valid).
    unfold may_open, size, room in *.
    destruct (restriction given).
    - rewrite sum_constant. apply rational_le in allowed. lra.
    - easy.
    - intros [].
      rewrite count_members.
      now apply rational_le, independent_within_rank.
  Qed.

  Lemma within_limits_may_open sites y : NoDup sites -> incl sites everywhere ->
    (forall facility, In facility everywhere -> 0 <= y facility) ->
      (forall facility, In facility sites -> 1 <= y facility) ->
    within_limits given y -> may_open given sites.
  Proof.
    intros distinct exist nonnegative whole rows.
    assert (fits : sum sites (size given sites) <= room given sites).
    { rewrite <- sum_sizes by assumption.
      eapply Qle_trans; [apply sum_le | apply (rows sites)].
      intros facility inside.
      pose proof (size_nonnegative sites _ inside).
      specialize (nonnegative _ inside).
      destruct (member_spec facility sites) as [?%whole|]; simpl; nra. }
    generalize (limit_is_valid _ is_valid).
    unfold may_open, size, room in *.
    destruct (restriction given).
    - rewrite sum_constant in fits.
      intros _.
      apply rational_le.
      lra.
    - easy.
    - intros (_ & axioms).
      apply Nat.le_antisymm; [apply axioms|].
      apply rational_le.
      rewrite (sum_eq _ _ (fun _ => 1)), sum_constant in fits; [lra|].
      now intros site ->%member_iff.
  Qed.

  (** ** A test for all the rows

      A matroid has too many to try. There y must come as a convex combination of independent sets. *)

  Definition may_open_test (sites : list nat) : bool :=
    distinct sites && forallb (fun site => site <? facility_count (space given))%nat sites &&
    match restriction given with
    | Count most => (length sites <=? most)%nat
    | Budget price budget => sum sites price <=? budget
    | Matroid rank => (rank sites =? length sites)%nat
    end.

  Lemma may_open_test_sound sites : may_open_test sites = true ->
    NoDup sites /\ incl sites everywhere /\ may_open given sites.
  Proof.
    unfold may_open_test, may_open, incl, facilities. setoid_rewrite in_below.
    destruct (restriction given); intros holds; read holds; tauto.
  Qed.

  Definition combination_test (y : nat -> Q) (combination : list (Q * list nat)) : bool :=
    forallb (fun part => (0 <=? fst part) && may_open_test (snd part)) combination
    && (sum combination fst =? 1)
    && forallb (fun facility =>
      y facility =? sum combination (fun part => fst part * indicator (member facility (snd part))))
         everywhere.

  Lemma combination_test_sound y combination : combination_test y combination = true -> within_limits given y.
  Proof.
    unfold combination_test.
    intros holds scope.
    read holds.
    destruct holds as ((parts & whole) & mean).
    apply Qle_trans with (sum combination (fun part => fst part * room given scope)).
    2: rewrite sum_scale_right, whole; lra.
    rewrite (sum_eq _ _ (fun facility => sum combination (fun part =>
      size given scope facility * (fst part * indicator (member facility (snd part))))))
      by (intros facility inside; now rewrite sum_scale, <- mean).
    rewrite sum_swap.
    apply sum_le.
    intros part (share & (? & ? & allowed)%may_open_test_sound)%parts.
    rewrite (sum_eq _ _ (fun facility =>
      fst part * (size given scope facility * indicator (member facility (snd part)))))
      by (intros; lra).
    rewrite sum_scale.
    pose proof (may_open_within_limits (snd part) ltac:(easy) ltac:(easy) allowed scope) as row.
    cbv beta in row. nra.
  Qed.

  Definition limits_test (y : nat -> Q) (combination : list (Q * list nat)) : bool :=
    if sparsified given then sum everywhere (fun facility => size given [] facility * y facility) <=? room given []
    else combination_test y combination.

  Lemma limits_test_sound y combination : limits_test y combination = true -> within_limits given y.
  Proof.
    unfold limits_test.
    destruct (sparsified given) eqn:kind; [|apply combination_test_sound].
    intros holds%Qle_bool_iff scope.
    unfold sparsified, size, room in *.
    now destruct (restriction given).
  Qed.
End Limits.
