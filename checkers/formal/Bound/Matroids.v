(** * The sets of sites that k and the matroid allow

    Quotas on a laminar family are proved to make a matroid. *)

From Coq Require Import Wf_nat.
From Okverify Require Export Bound.Basics.

Lemma how_many_incl (test : nat -> bool) small large :
  NoDup small -> (forall site, In site small -> test site = true -> In site large) ->
  how_many test small <= how_many test large.
Proof.
  intros distinct inside.
  apply Nat2Z.inj_le, NoDup_incl_length; [now apply NoDup_filter|].
  intros site. rewrite !filter_In. intuition.
Qed.

Lemma how_many_cons {Item} test (item : Item) items :
  how_many test (item :: items) = flag (test item) + how_many test items.
Proof. now rewrite !how_many_sum. Qed.

Section Laminar.
  Variable ground : list nat.

  Definition nested (inner outer : group) : Prop :=
    forall site, In site ground -> belongs inner site = true -> belongs outer site = true.
  Definition apart (one other : group) : Prop :=
    forall site, In site ground -> belongs one site = true -> belongs other site = false.

  Definition laminar (groups : list group) : Prop :=
    forall one other, In one groups -> In other groups -> nested one other \/ nested other one \/ apart one other.

  Definition laminar_test (groups : list group) : bool :=
    let listed := map (fun each => (each, filter (belongs each) ground)) groups in
    forallb
      (fun one =>
         forallb
           (fun other =>
              forallb (belongs (fst other)) (snd one) || forallb (belongs (fst one)) (snd other)
              || forallb (fun site => negb (belongs (fst other) site)) (snd one))
           listed)
      listed.

  Lemma laminar_test_sound groups : laminar_test groups = true -> laminar groups.
  Proof.
    unfold laminar_test. intros all one other first second. read_tests.
    specialize (all _ (in_map _ _ _ first)).
    read_tests.
    specialize (all _ (in_map _ _ _ second)).
    simpl in all.
    rewrite !orb_true_iff, !forallb_forall in all.
    setoid_rewrite filter_In in all.
    setoid_rewrite negb_true_iff in all.
    unfold nested, apart. intuition.
  Qed.

  Definition in_some (groups : list group) (site : nat) : bool := existsb (fun each => belongs each site) groups.

  (** The union of a laminar family is that of its outermost groups, which are apart. *)
  Lemma outermost groups :
    laminar groups ->
    exists outer,
      incl outer groups
      /\ forall site, In site ground -> flag (in_some groups site) = sum outer (fun each => flag (belongs each site)).
  Proof.
    induction groups as [|first rest IH]; intros family; [now exists []|].
    destruct IH as (outer & part & union); [intros ? ? ? ?; apply family; now right|].
    destruct (existsb (fun each =>
      forallb (fun site => implb (belongs first site) (belongs each site)) ground) rest) eqn:held.
    - apply existsb_exists in held as (larger & ? & holds).
      read_tests.
      exists outer.
      split; [now apply incl_tl|].
      intros site real.
      rewrite <- union by auto.
      simpl.
      specialize (holds site real).
      destruct (belongs first site); auto.
      now rewrite (proj2 (existsb_exists _ _) (ex_intro _ larger (conj H holds)) : in_some rest site = true).
    - set (misses each := forallb (fun site => negb (belongs each site && belongs first site)) ground).
      exists (first :: filter misses outer).
      split; [apply incl_cons, incl_tl; eauto using in_eq, incl_tran, incl_filter|].
      intros site real.
      simpl.
      rewrite sum_filter.
      destruct (belongs first site) eqn:in_first; cbn [orb flag].
      + rewrite sum_zero; auto.
        intros each _.
        destruct (misses each) eqn:missing; auto.
        unfold misses in missing.
        read_tests.
        specialize (missing site real).
        rewrite in_first in missing.
        now destruct (belongs each site).
      + rewrite union by auto.
        apply sum_ext.
        intros each inside%part.
        destruct (misses each) eqn:missing; auto.
        destruct (family each first) as [within|[around|away]]; simpl; auto.
        * destruct (belongs each site) eqn:?; auto.
          now rewrite within in in_first.
        * apply not_true_iff_false in held as [].
          apply existsb_exists.
          exists each.
          split; auto.
          apply forallb_forall.
          intros other ?.
          apply implb_true_iff.
          auto.
        * apply not_true_iff_false in missing as [].
          apply forallb_forall.
          intros other ?.
          destruct (belongs each other) eqn:?; auto. now rewrite away.
  Qed.

  (** If nothing of [large] can join [small], then the rest of [large] lies in the groups that [small] fills. *)
  Lemma quotas_grow groups small large :
    let meets plan := forallb (fun each => how_many (belongs each) plan <=? quota each) groups in
    laminar groups -> NoDup large -> incl small ground -> incl large ground ->
    meets small = true -> meets large = true -> (length small < length large)%nat ->
    exists site, In site large /\ ~ In site small /\ meets (site :: small) = true.
  Proof.
    intros meets family distinct real_small real_large small_meets large_meets fewer.
    unfold meets in *.
    read_tests.
    set (full := filter (fun each => quota each <=? how_many (belongs each) small) groups).
    destruct (existsb (fun site => negb (among small site) && negb (in_some full site)) large) eqn:found.
    - apply existsb_exists in found as (site & ? & [fresh room]%andb_true_iff).
      read_tests.
      exists site.
      repeat split; [auto|now destruct (among_spec small site)|].
      apply forallb_forall.
      intros each inside.
      rewrite how_many_cons.
      destruct (belongs each site) eqn:member; [|now apply small_meets].
      apply Z.leb_le, Z.nlt_ge.
      cbn [flag].
      intros over.
      apply not_true_iff_false in room as [].
      apply existsb_exists.
      exists each.
      split; auto.
      apply filter_In.
      split; [auto|apply Z.leb_le; lia].
    - exfalso. destruct (outermost full) as (outer & part & union).
      { intros ? ? [? _]%filter_In [? _]%filter_In. now apply family. }
      assert (split : forall plan, incl plan ground ->
        size plan = how_many (fun site => negb (in_some full site)) plan + sum outer (fun each =>
          how_many (belongs each) plan)).
      { intros plan real.
        rewrite (sum_ext outer _ _ (fun each _ => how_many_sum plan (belongs each))).
        rewrite how_many_sum, sum_swap, <- sum_add, <- (Z.mul_1_r (size plan)), <- sum_constant.
        apply sum_ext.
        intros site ?.
        rewrite <- union by auto.
        now destruct (in_some full site). }
      enough (size large <= size small) by (unfold size in *; lia).
      rewrite !split by auto.
      apply Z.add_le_mono.
      + apply how_many_incl; auto.
        intros site ? outside.
        destruct (among_spec small site) as [|fresh]; auto.
        apply not_true_iff_false in found as [].
        apply existsb_exists.
        exists site.
        rewrite outside.
        now destruct (among_spec small site).
      + apply sum_le.
        intros each [?%large_meets ?]%part%filter_In.
        read_tests.
        lia.
  Qed.
End Laminar.

Section Matroids.
  Variable given : study.

  Definition quotas_are_laminar : bool :=
    match restriction given with Quotas groups => laminar_test (sites given) groups | _ => true end.

  Theorem restriction_is_matroid :
    oracle_is_matroid given -> quotas_are_laminar = true -> is_matroid given (independent given).
  Proof.
    unfold oracle_is_matroid, quotas_are_laminar, independent.
    destruct (restriction given) as [|groups|test];
      [intros _ _|intros _ family%laminar_test_sound|now intros assumed _; apply assumed];
      intros small large ? ? ? ? large_meets; split; auto.
    - intros _. apply (quotas_grow (sites given) []); now auto.
    - intros part.
      read_tests.
      apply forallb_forall.
      intros each ?%large_meets.
      read_tests.
      apply Z.leb_le. now rewrite (how_many_incl _ small large) by auto.
    - intros. now apply (quotas_grow (sites given)).
  Qed.

  Definition within_k (count : nat) : bool :=
    match site_limit given with Some k => (count <=? k)%nat | None => true end.

  Definition allowed (plan : list nat) : bool := within_k (length plan) && independent given plan.

  (** [allowed (site :: plan)] for an allowed plan of this length, but quicker. *)
  Definition can_add (count : nat) (site : nat) (plan : list nat) : bool :=
    within_k (S count)
    && match restriction given with
       | Quotas groups =>
         forallb (fun each => negb (belongs each site) || (how_many (belongs each) plan <? quota each)) groups
       | _ => independent given (site :: plan)
       end.

  Lemma can_add_iff site plan : allowed plan = true -> can_add (length plan) site plan = allowed (site :: plan).
  Proof.
    unfold can_add, allowed, independent.
    intros [_ meets]%andb_true_iff.
    f_equal.
    destruct (restriction given) as [|groups|]; auto.
    induction groups as [|each rest IH]; cbn [forallb] in *; auto.
    apply andb_true_iff in meets as [?%Z.leb_le ?].
    rewrite IH, how_many_cons by auto.
    f_equal.
    destruct (belongs each site); cbn [flag negb orb]; compare_all; auto; lia.
  Qed.

  Record fits (plan : list nat) : Prop := {
    fit_distinct : NoDup plan;
    fit_real : incl plan (sites given);
    fit_allowed : allowed plan = true;
  }.

  Lemma feasible_fits plan : feasible given plan -> fits plan.
  Proof.
    intros [].
    constructor; auto.
    unfold allowed, within_k.
    rewrite within_matroid, andb_true_r.
    destruct (site_limit given); auto. apply Nat.leb_le. auto.
  Qed.

  Hypothesis matroid : is_matroid given (independent given).

  Lemma part_fits small large : fits large -> NoDup small -> incl small large -> fits small.
  Proof.
    intros [? ? [few free]%andb_true_iff] distinct part.
    assert (incl small (sites given)) by eauto using incl_tran.
    constructor; auto.
    apply andb_true_iff.
    split; [|now apply (matroid small large)].
    pose proof (NoDup_incl_length distinct part).
    unfold within_k in *.
    destruct (site_limit given); auto.
    read_tests. apply Nat.leb_le. lia.
  Qed.

  Lemma fits_grow small large :
    fits small -> fits large -> (length small < length large)%nat -> exists site, In site large /\ fits (site :: small).
  Proof.
    intros [? ? [_ ?]%andb_true_iff] [? ? [few ?]%andb_true_iff] fewer.
    destruct (matroid small large) as [_ (site & ? & ? & grown)]; auto.
    exists site.
    repeat split; auto using NoDup_cons, incl_cons.
    unfold allowed, within_k in *.
    rewrite grown, andb_true_r.
    destruct (site_limit given); auto.
    read_tests.
    apply Nat.leb_le.
    simpl.
    lia.
  Qed.
End Matroids.
