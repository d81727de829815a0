(** * The cheapest plan of a small case *)

From Okverify Require Export Bound.Rebates Bound.Evaluation.

Section Enumeration.
  Variables (given : study) (weigh : Z -> Z).

  Definition within_means (plan : list nat) : bool :=
    match budget given with Some limit => Qle_bool (spent given plan) limit | None => true end.

  Definition admissible (plan : list nat) : bool := within_means plan && allowed given plan.

  (** The least cost of a plan that adds from [missing] to [slots] of the candidates, whose number is [left]. *)
  Fixpoint search (candidates : list nat) (left missing slots : nat) (plan : list nat) (state : list tracker) :=
    match candidates, slots with
    | site :: rest, S fewer =>
        if (left <? missing)%nat then None else
        weaker
          (if admissible (site :: plan)
           then search rest (left - 1) (missing - 1) fewer (site :: plan) (map (approach given site) state)
           else None)
          (search rest (left - 1) missing slots plan state)
    | _, _ => if (missing =? 0)%nat then valued given weigh plan state else None
    end.

  (** Unless it costs something, one more site does no harm, so the bases are enough. *)
  Definition every_size : bool := if budget given then true else paying given && negb (all_k_paid given).

  Definition few_sets (candidates : Z) (missing slots : nat) : bool :=
    let sizes := seq missing (S slots - missing) in
    forallb (fun each => choose candidates each <=? 4096) sizes && (sum sizes (choose candidates) <=? 4096).

  Definition cheapest (this : case) : verdict (option Q) :=
    let slots := length (fst (basis given this (fun _ => 0))) in
    let missing := if every_size then 0%nat else slots in
    if negb (admissible (opened this)) || all_k_paid given && within_k given (S (length (opened this) + slots))
    then Fine None else
    require few_sets (size (free this)) missing slots as "an enumeration of at most 4096 sets";
    Fine (search (free this) (length (free this)) missing slots (opened this) (trackers_of given (opened this))).

  Hypotheses (is_valid : valid given) (weigh_is_phi : forall count, weigh count = phi given count).
  Hypothesis matroid : is_matroid given (independent given).

  (** All that a feasible plan is, but for its size. *)
  Record workable (plan : list nat) : Prop := {
    workable_fits : fits given plan;
    workable_means : within_means plan = true;
    workable_reach : people_who given unreached plan <= tolerated given;
  }.

  Lemma feasible_is_workable plan : feasible given plan -> workable plan.
  Proof.
    intros is_feasible.
    constructor; [now apply feasible_fits| |apply reaches_enough_iff, is_feasible].
    unfold within_means.
    destruct (budget given) eqn:?; auto.
    now apply Qle_bool_iff, is_feasible.
  Qed.

  Lemma part_is_admissible part plan : workable plan -> NoDup part -> incl part plan -> admissible part = true.
  Proof.
    intros [fit means _] ? ?.
    apply andb_true_iff.
    split; [|now apply (part_fits given matroid part plan)].
    unfold within_means in *.
    destruct (budget given); auto.
    read_tests.
    apply Qle_bool_iff.
    apply Qle_trans with (2 := means).
    now apply spent_on_part; try apply fit.
  Qed.

  Lemma search_finds target :
    workable target ->
    forall candidates missing slots plan,
      NoDup (plan ++ candidates) -> incl plan target -> incl target (plan ++ candidates) ->
      (length plan + missing <= length target <= length plan + slots)%nat ->
      bounds (search candidates (length candidates) missing slots plan (trackers_of given plan)) (price given target).
  Proof.
    intros works. pose proof works as [[distinct _ _] _ reach].
    assert (arrived : forall plan missing, NoDup plan -> incl plan target ->
      (length plan + missing <= length target <= length plan)%nat ->
      bounds (if (missing =? 0)%nat then valued given weigh plan (trackers_of given plan) else None)
        (price given target)).
    { intros plan missing ? ? ?.
      replace missing with 0%nat by lia.
      assert (same : Permutation plan target) by now apply NoDup_Permutation_bis.
      rewrite valued_is_price, (proj2 (Z.leb_le _ _)); auto;
        [simpl; rewrite (price_permuted _ _ _ same); apply Qle_refl|].
      rewrite <- reach.
      apply people_who_le.
      intros client.
      now rewrite (paid_permuted _ _ _ _ same). }
    induction candidates as [|site rest IH]; intros missing slots plan apart lower upper sizes;
      pose proof (NoDup_incl_length distinct upper) as enough; rewrite app_length in enough;
      pose proof (proj1 (NoDup_app_iff _ _) apart) as [? _]; [apply arrived; auto; simpl in enough; lia|].
    destruct slots as [|fewer]; [apply arrived; auto; lia|].
    cbn [search].
    destruct (Nat.ltb_spec (length (site :: rest)) missing); [lia|].
    replace (length (site :: rest) - 1)%nat with (length rest) by (simpl; lia).
    apply weaker_bounds.
    assert (wide : incl target (site :: plan ++ rest)) by (intros other; rewrite Permutation_middle; auto).
    rewrite <- Permutation_middle in apart.
    destruct (among_spec target site) as [used|unused]; [left|right].
    - assert (distinct_more : NoDup (site :: plan)) by apply (NoDup_app_iff (site :: plan) rest), apart.
      pose proof (NoDup_incl_length distinct_more (incl_cons used lower)).
      rewrite trackers_with_one_more, (part_is_admissible _ target) by auto using incl_cons.
      apply (IH _ _ (site :: plan)); auto using incl_cons.
      simpl in *.
      lia.
    - apply IH; auto; [now inversion apart|].
      intros other inside.
      destruct (wide other inside) as [->|]; easy.
  Qed.

  Lemma grows_to_basis base :
    fits given base -> budget given = None ->
    forall lacking plan,
      workable plan -> (length plan + lacking = length base)%nat -> lacking = 0%nat \/ paying given = false ->
      exists larger,
        workable larger /\ incl plan larger /\ incl larger (plan ++ base) /\ length larger = length base
        /\ (price given larger <= price given plan)%Q.
  Proof.
    intros fit unlimited.
    induction lacking as [|lacking IH]; intros plan works count free.
    { exists plan.
      split; auto.
      repeat split; auto using incl_refl, incl_appl, Qle_refl.
      lia. }
    destruct free as [|free], works as [? _ reach]; [easy|].
    destruct (fits_grow given matroid plan base) as (site & ? & ?); auto; [lia|].
    destruct (IH (site :: plan)) as (larger & ? & [_ ?]%incl_cons_inv & upper & ? & cheaper); auto; [|simpl; lia|].
    - constructor; auto; [unfold within_means; now rewrite unlimited|].
      now rewrite people_who_with_one_more by apply unreached_upward.
    - exists larger.
      split; auto.
      repeat split; auto; [intros other [<-|]%upper; auto using in_or_app|].
      apply (Qle_trans _ _ _ cheaper). now apply price_with_one_more.
  Qed.

  Theorem cheapest_bounds plan this found :
    feasible given plan -> inside given plan this -> cheapest this = Fine found -> bounds found (price given plan).
  Proof.
    intros is_feasible is_inside.
    pose proof (feasible_is_workable _ is_feasible) as works.
    pose proof is_inside as [distinct _ lower upper _ _ _].
    destruct (basis_size given matroid plan this (fun _ => 0) is_feasible is_inside) as [few full].
    pose proof (basis_fits given matroid plan this (fun _ => 0) is_feasible is_inside) as fit.
    pose proof (basis_parts given matroid plan this (fun _ => 0) is_feasible is_inside) as parts.
    assert (NoDup (opened this)) as distinct_open by apply (NoDup_app_iff _ (free this)), distinct.
    unfold cheapest.
    set (taken := fst (basis _ _ _)) in *.
    rewrite (part_is_admissible _ plan) by auto.
    replace (all_k_paid given && _) with false.
    2: { destruct (all_k_paid given); auto.
         unfold within_k.
         destruct full as [-> ->]; auto.
         symmetry.
         apply Nat.leb_gt.
         lia. }
    cbn [negb orb].
    destruct (few_sets _ _ _); [intros [= <-]|easy].
    pose proof (NoDup_incl_length distinct_open lower).
    destruct every_size eqn:all_sizes; [apply search_finds; auto; lia|].
    unfold every_size in all_sizes.
    destruct (budget given) eqn:unlimited; [easy|].
    destruct (grows_to_basis _ fit unlimited (length (opened this) + length taken - length plan) plan)
      as (larger & ? & ? & wide & count & cheaper);
      rewrite ?app_length, ?map_length in *; auto;
        [lia|destruct (paying given), (all_k_paid given); auto; try easy; left; lia|].
    apply (bounds_le _ _ _) with (2 := cheaper), search_finds; eauto using incl_tran; [|lia].
    intros site [|[|(each & <- & chosen)%in_map_iff]%in_app_iff]%wide%in_app_iff; auto using in_or_app.
    apply (or_introl (B := In each (snd (basis given this (fun _ => 0))))), in_app_iff in chosen.
    rewrite <- parts in chosen.
    apply in_map_iff in chosen as (? & <- & ?). auto using in_or_app.
  Qed.
End Enumeration.
