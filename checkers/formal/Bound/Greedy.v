(** * Greed finds the best set of a matroid *)

From Okverify Require Export Bound.Matroids.

Section Greedy.
  Variable given : study.

  (** The candidates that are taken in turn, and the others. Each is a site with its gain. [count] is the length of
      [plan]. *)
  Fixpoint greedy (count : nat) (plan : list nat) (candidates : list (nat * Z)) : list (nat * Z) * list (nat * Z) :=
    match candidates with
    | [] => ([], [])
    | first :: rest =>
        if can_add given count (fst first) plan
        then let (taken, passed) := greedy (S count) (fst first :: plan) rest in (first :: taken, passed)
        else let (taken, passed) := greedy count plan rest in (taken, first :: passed)
    end.

  Definition taken_by_greed plan candidates := fst (greedy (length plan) plan candidates).

  Lemma greedy_parts candidates :
    forall count plan,
      Permutation candidates (fst (greedy count plan candidates) ++ snd (greedy count plan candidates)).
  Proof.
    induction candidates as [|first rest IH]; intros count plan; simpl; auto.
    destruct (can_add _ _ _ _); [specialize (IH (S count) (fst first :: plan))|specialize (IH count plan)];
      destruct (greedy _ _ rest); simpl; auto using Permutation_cons_app.
  Qed.

  Lemma taken_cons plan first rest :
    fits given plan ->
    taken_by_greed plan (first :: rest)
    = if allowed given (fst first :: plan)
      then first :: taken_by_greed (fst first :: plan) rest
      else taken_by_greed plan rest.
  Proof.
    intros [].
    unfold taken_by_greed.
    cbn [greedy length].
    rewrite can_add_iff by auto.
    now destruct (allowed given (_ :: _)), (greedy _ _ rest).
  Qed.

  (** The candidates are real sites, distinct from each other and from those of the plan. *)
  Definition fresh (plan : list nat) (candidates : list (nat * Z)) : Prop :=
    NoDup (plan ++ map fst candidates) /\ incl (map fst candidates) (sites given).

  Lemma fresh_cons plan first rest :
    fits given plan -> fresh plan (first :: rest) ->
    fresh plan rest /\ fresh (fst first :: plan) rest
    /\ (allowed given (fst first :: plan) = true -> fits given (fst first :: plan)).
  Proof.
    intros [] [distinct [? ?]%incl_cons_inv].
    simpl in distinct.
    rewrite <- Permutation_middle in distinct.
    pose proof (proj1 (NoDup_cons_iff _ _) distinct) as [? ?].
    repeat split; auto using incl_cons, NoDup_cons, in_or_app.
    constructor; auto using in_or_app.
  Qed.

  Hypothesis matroid : is_matroid given (independent given).

  Lemma fits_permuted plan other : Permutation plan other -> fits given plan -> fits given other.
  Proof.
    intros same fit.
    apply (part_fits given matroid _ _ fit); [rewrite <- same; apply fit|intros site; now rewrite same].
  Qed.

  Lemma greedy_fits candidates :
    forall plan,
      fits given plan -> fresh plan candidates -> fits given (plan ++ map fst (taken_by_greed plan candidates)).
  Proof.
    induction candidates as [|first rest IH]; intros plan fit; [now rewrite app_nil_r|].
    intros (? & ? & ?)%fresh_cons; auto.
    rewrite taken_cons by auto.
    destruct (allowed given (_ :: _)); auto.
    apply (fits_permuted _ _ (Permutation_middle _ _ _)), (IH (_ :: _)); auto.
  Qed.

  Definition spans (plan seen : list nat) : Prop := forall site, In site seen -> ~ fits given (site :: plan).

  Lemma spans_size plan seen : fits given plan -> fits given seen -> spans plan seen -> size seen <= size plan.
  Proof.
    intros ? ? spanning.
    apply Nat2Z.inj_le, Nat.nlt_ge.
    intros (site & ?%spanning & ?)%(fits_grow given matroid); auto.
  Qed.

  Lemma spans_more site plan seen : spans plan seen -> spans (site :: plan) (site :: seen).
  Proof.
    intros spanning other [<-|inside] fit; pose proof (fit_distinct _ _ fit) as distinct;
      rewrite !NoDup_cons_iff in distinct; simpl in distinct; [tauto|].
    apply (spanning other inside), (part_fits given matroid _ _ fit); [constructor; tauto|intros ? []; simpl; auto].
  Qed.

  (** At each point of the order, greed has taken at least as many sites as any other plan. The sites that the other
      plan has [seen] so far are spanned by those of greed, and [above] is the worth of the candidate before. *)
  Lemma greedy_leads (worth : Z -> Z) (chosen : nat -> bool) candidates :
    (forall low high, low <= high -> worth low <= worth high) ->
    (forall each, In each candidates -> 0 <= worth (snd each)) ->
    ordered (fun one other => snd other <=? snd one) candidates ->
    forall plan seen above,
      fits given plan -> fresh plan candidates -> spans plan seen ->
      fits given (seen ++ filter chosen (map fst candidates)) -> 0 <= above ->
      (forall each, In each candidates -> worth (snd each) <= above) ->
      size seen * above + sum candidates (fun each => if chosen (fst each) then worth (snd each) else 0)
      <= size plan * above + sum (taken_by_greed plan candidates) (fun each => worth (snd each)).
  Proof.
    intros rises.
    induction candidates as [|[site gain] rest IH];
      intros nonneg sorted plan seen above fit new spanning other ? highest.
    all: assert (size seen <= size plan) by
      (apply spans_size; auto; apply (part_fits given matroid _ _ other);
        [apply fit_distinct, NoDup_app_iff in other; tauto|auto with datatypes]).
    { simpl. nia. }
    apply ordered_cons in sorted as [sorted below].
    apply fresh_cons in new as (? & ? & ?); auto.
    pose proof (highest _ (in_eq _ _)).
    pose proof (nonneg _ (in_eq _ _)).
    rewrite taken_cons by auto.
    cbn [map filter fst snd sum] in *.
    assert (forall each, In each rest -> worth (snd each) <= worth gain) by (intros each ?%below; read_tests; auto).
    specialize (IH (fun each later => nonneg each (or_intror later)) sorted).
    assert (grows : forall some : list nat, size (site :: some) = size some + 1) by (unfold size; cbn [length]; lia).
    destruct (chosen site); [apply (fits_permuted _ _ (Permutation_sym (Permutation_middle _ _ _))) in other|];
      destruct (allowed given (site :: plan)) eqn:room; cbn [sum snd].
    - lapply (IH (site :: plan) (site :: seen) (worth gain) ltac:(auto) ltac:(auto)
        (spans_more _ _ _ spanning) other ltac:(auto)); auto.
      rewrite !grows. nia.
    - assert (still : spans plan (site :: seen)) by (intros ? [<-|]; [intros []; congruence|auto]).
      lapply (IH plan (site :: seen) (worth gain) fit ltac:(auto) still other ltac:(auto)); auto.
      rewrite !grows.
      nia.
    - assert (still : spans (site :: plan) seen) by (intros ? ?; apply (spans_more _ _ _ spanning); now right).
      lapply (IH (site :: plan) seen (worth gain) ltac:(auto) ltac:(auto) still other ltac:(auto)); auto.
      rewrite !grows.
      nia.
    - lapply (IH plan seen (worth gain) fit ltac:(auto) spanning other ltac:(auto)); auto.
      nia.
  Qed.

  Theorem greedy_is_best (worth : Z -> Z) (chosen : nat -> bool) plan candidates :
    (forall low high, low <= high -> worth low <= worth high) ->
    (forall each, In each candidates -> 0 <= worth (snd each)) ->
    ordered (fun one other => snd other <=? snd one) candidates -> fits given plan -> fresh plan candidates ->
    fits given (plan ++ filter chosen (map fst candidates)) ->
    sum candidates (fun each => if chosen (fst each) then worth (snd each) else 0)
    <= sum (taken_by_greed plan candidates) (fun each => worth (snd each)).
  Proof.
    intros.
    set (above := greatest (0 :: map (fun each => worth (snd each)) candidates)).
    apply (Z.add_le_mono_l _ _ (size plan * above)), greedy_leads; auto.
    - intros site ? [[]%NoDup_cons_iff]. auto.
    - apply le_greatest, in_eq.
    - intros each ?. apply le_greatest, in_cons, in_map_iff. eauto.
  Qed.
End Greedy.
