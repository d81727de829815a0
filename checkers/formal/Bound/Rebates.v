(** * The most that the sites of one plan can gain *)

From Coq Require Import Orders Mergesort.
From Okverify Require Export Bound.Cases Bound.Greedy.

Module ByGain <: TotalLeBool.
  Definition t : Type := nat * Z.
  Definition leb (one other : t) := snd other <=? snd one.
  Lemma leb_total one other : leb one other = true \/ leb other one = true.
  Proof. unfold leb. rewrite !Z.leb_le. lia. Qed.
End ByGain.
Module Gains := Sort ByGain.

Module ByRatio <: TotalLeBool.
  Definition t : Type := Q * Q.
  Definition leb (one other : t) := Qle_bool (fst other) (fst one).
  Lemma leb_total one other : leb one other = true \/ leb other one = true.
  Proof. unfold leb. rewrite !Qle_bool_iff. lra. Qed.
End ByRatio.
Module Ratios := Sort ByRatio.

(** The losses say by how much, at least, the total falls among the plans that open or close a free site. *)
Record rebate := { most_gain : Z; loss_if_open : nat -> Z; loss_if_closed : nat -> Z }.

Definition limits (found : rebate) (this : case) (plan : list nat) (gained : Z) : Prop :=
  gained <= most_gain found
  /\ forall site,
       In site (free this) ->
       gained + (if among plan site then loss_if_open else loss_if_closed) found site <= most_gain found.

(** The ratio of the first item that does not fit. Any rate that is not negative would be sound. *)
Fixpoint critical_rate (room : Q) (items : list (Q * Q)) : Q :=
  match items with
  | [] => 0%Q
  | (ratio, cost) :: rest => if Qle_bool cost room then critical_rate (room - cost) rest else Qmax 0 ratio
  end.

Lemma critical_rate_nonneg items : forall room, (0 <= critical_rate room items)%Q.
Proof. induction items as [|[] rest]; simpl; intros; [lra|]. destruct (Qle_bool _ _); auto using Q.le_max_l. Qed.

Lemma le_floor whole value : (inject_Z whole <= value)%Q -> whole <= Qfloor value.
Proof. intros ?%Qfloor_resp_le. now rewrite Qfloor_Z in *. Qed.

Section Rebates.
  Variable given : study.

  (** Without opening costs one more site does no harm, so the proof may treat k as an upper limit. *)
  Definition all_k_paid : bool := paying given && exactly_k given && if site_limit given then true else false.

  Definition ranked (this : case) (gain : nat -> Z) := Gains.sort (map (fun site => (site, gain site)) (free this)).

  (** The free sites that complete the open ones to a basis, and the others. *)
  Definition basis (this : case) (gain : nat -> Z) : list (nat * Z) * list (nat * Z) :=
    if allowed given (opened this)
    then greedy given (length (opened this)) (opened this) (ranked this gain)
    else ([], ranked this gain).

  (** A site that loses is left closed, if it may be. *)
  Definition counted (gain : Z) : Z := if all_k_paid then gain else positive_part gain.

  Definition greedy_rebate (this : case) (gain : nat -> Z) : rebate :=
    let (taken, passed) := basis this gain in
    let weakest_in := least (map (fun each => counted (snd each)) taken) in
    let strongest_out := greatest (map (fun each => counted (snd each)) passed) in
    {| most_gain := sum (opened this) gain + sum taken (fun each => counted (snd each));
       loss_if_open site := positive_part (weakest_in - gain site);
       loss_if_closed site := positive_part (gain site - strongest_out) |}.

  Definition knapsack_rebate (limit : Q) (this : case) (gain : nat -> Z) : rebate :=
    let room := (limit - spent given (opened this))%Q in
    let priced := filter (fun site => above_zero (site_cost given site)) (free this) in
    let ratios := map (fun site => (inject_Z (gain site) / site_cost given site, site_cost given site)%Q) priced in
    let rate := critical_rate room (Ratios.sort ratios) in
    let surplus site := (inject_Z (gain site) - rate * site_cost given site)%Q in
    {| most_gain :=
         Qfloor
           (inject_Z (sum (opened this) gain) + rate * room
            + rational_sum (free this) (fun site => Qmax 0 (surplus site)));
       loss_if_open site := Qfloor (Qmax 0 (- surplus site));
       loss_if_closed site := Qfloor (Qmax 0 (surplus site)) |}.

  Definition rebate_of : case -> (nat -> Z) -> rebate :=
    match budget given with Some limit => knapsack_rebate limit | None => greedy_rebate end.

  Hypothesis matroid : is_matroid given (independent given).
  Variables (plan : list nat) (this : case) (gain : nat -> Z).
  Hypotheses (is_feasible : feasible given plan) (is_inside : inside given plan this).

  Let own := filter (among plan) (free this).
  Let taken := fst (basis this gain).
  Let parts : Permutation plan (opened this ++ own) := inside_parts given plan this is_feasible is_inside.

  (** ** With k or a matroid *)

  Lemma opened_fits : fits given (opened this).
  Proof.
    apply (part_fits given matroid _ plan); [now apply feasible_fits|apply (NoDup_app_iff _ (free this))|];
      apply is_inside.
  Qed.

  Lemma ranked_sites : Permutation (map fst (ranked this gain)) (free this).
  Proof. unfold ranked. now rewrite <- Gains.Permuted_sort, map_map, map_id. Qed.

  Lemma ranked_fresh : fresh given (opened this) (ranked this gain).
  Proof.
    destruct is_inside as [? real].
    split; [now rewrite ranked_sites|].
    intros site.
    rewrite ranked_sites.
    auto using in_or_app.
  Qed.

  Lemma taken_is_greedy : taken = taken_by_greed given (opened this) (ranked this gain).
  Proof. unfold taken, basis. now rewrite (fit_allowed _ _ opened_fits). Qed.

  Lemma basis_parts : Permutation (map (fun site => (site, gain site)) (free this)) (taken ++ snd (basis this gain)).
  Proof.
    unfold taken, basis.
    rewrite (fit_allowed _ _ opened_fits), <- greedy_parts.
    apply Gains.Permuted_sort.
  Qed.

  Lemma basis_fits : fits given (opened this ++ map fst taken).
  Proof. rewrite taken_is_greedy. auto using greedy_fits, opened_fits, ranked_fresh. Qed.

  Lemma basis_is_best worth :
    (forall low high, low <= high -> worth low <= worth high) ->
    (forall site, In site (free this) -> 0 <= worth (gain site)) ->
    sum own (fun site => worth (gain site)) <= sum taken (fun each => worth (snd each)).
  Proof.
    intros rises nonneg.
    rewrite taken_is_greedy, <- (greedy_is_best given matroid worth (among plan)); auto using opened_fits, ranked_fresh.
    - unfold own, ranked.
      now rewrite <- (sum_permuted _ _ _ (Gains.Permuted_sort _)), sum_map, sum_filter.
    - unfold ranked.
      intros each.
      rewrite <- Gains.Permuted_sort, in_map_iff.
      intros (site & <- & ?).
      now apply nonneg.
    - apply Gains.StronglySorted_sort.
      intros a b c.
      unfold is_true.
      rewrite !Z.leb_le.
      lia.
    - apply (fits_permuted given matroid plan); [|now apply feasible_fits].
      destruct is_feasible, is_inside.
      apply parts_of; auto; [now rewrite ranked_sites|].
      intros site.
      rewrite ranked_sites.
      auto.
  Qed.

  Lemma basis_size :
    (length plan <= length (opened this) + length taken)%nat
    /\ (all_k_paid = true ->
        site_limit given = Some (length plan) /\ length plan = (length (opened this) + length taken)%nat).
  Proof.
    pose proof (basis_is_best (fun _ => 1) ltac:(easy) ltac:(easy)) as enough.
    cbv beta in enough.
    rewrite !sum_constant in enough.
    unfold size in enough.
    pose proof (Permutation_length parts) as whole.
    rewrite app_length in whole.
    split; [lia|].
    pose proof (fit_allowed _ _ basis_fits) as few.
    unfold all_k_paid, allowed, within_k in *.
    rewrite app_length, map_length in few.
    intros.
    destruct (site_limit given) as [k|] eqn:limited; read_tests; [|easy].
    assert (length plan = k) by now apply is_feasible. split; [congruence|lia].
  Qed.

  (** Among sets of one size, a worth may be shifted until it is not negative. *)
  Lemma basis_is_worth_most worth :
    (forall low high, low <= high -> worth low <= worth high) ->
    (all_k_paid = false -> forall value, 0 <= worth value) ->
    sum own (fun site => worth (gain site)) <= sum taken (fun each => worth (snd each)).
  Proof.
    intros rises nonneg.
    destruct basis_size as [_ full].
    destruct all_k_paid; [|auto using basis_is_best].
    destruct full as [_ full]; auto. rewrite parts, app_length in full.
    set (lowest := least (map (fun site => worth (gain site)) (free this))).
    enough (shifted :
      sum own (fun site => worth (gain site) - lowest) <= sum taken (fun each => worth (snd each) - lowest)).
    { rewrite !sum_sub, !sum_constant in shifted. unfold size in shifted. nia. }
    apply (basis_is_best (fun value => worth value - lowest)); [intros ? ? ?%rises; lia|].
    intros site ?. apply Z.le_0_sub, least_le, in_map_iff. eauto.
  Qed.

  Lemma counted_facts low high :
    low <= counted low /\ (low <= high -> counted low <= counted high) /\ (all_k_paid = false -> 0 <= counted low).
  Proof. unfold counted, positive_part. destruct all_k_paid; lia. Qed.

  (** Raise every gain to that of the weakest site taken. *)
  Lemma opening_loses (weakest := least (map (fun each => counted (snd each)) taken)) :
    sum own gain + sum own (fun site => positive_part (weakest - gain site))
    <= sum taken (fun each => counted (snd each)).
  Proof.
    rewrite (sum_ext taken _ (fun each => Z.max (counted (snd each)) weakest)).
    - rewrite <- (basis_is_worth_most (fun value => Z.max (counted value) weakest)), <- sum_add.
      + apply sum_le.
        intros site _.
        pose proof (counted_facts (gain site) 0).
        unfold positive_part.
        lia.
      + intros low high. pose proof (counted_facts low high). lia.
      + intros loose value.
        apply Z.max_le_iff.
        left.
        now apply (counted_facts value 0).
    - intros each ?.
      symmetry.
      apply Z.max_l, least_le, in_map_iff.
      eauto.
  Qed.

  (** Cut every gain at that of the strongest site passed over. What is cut off belongs to sites that are taken. *)
  Lemma closing_loses (strongest := greatest (map (fun each => counted (snd each)) (snd (basis this gain)))) :
    sum own gain + sum (free this) (fun site => if among plan site then 0 else positive_part (gain site - strongest))
    <= sum taken (fun each => counted (snd each)).
  Proof.
    set (over value := positive_part (counted value - strongest)).
    assert (below : sum own (fun site => Z.min (counted (gain site)) strongest)
      <= sum taken (fun each => Z.min (counted (snd each)) strongest)).
    { apply (basis_is_worth_most (fun value => Z.min (counted value) strongest)).
      - intros low high. pose proof (counted_facts low high). lia.
      - intros loose value.
        apply Z.min_glb; [|apply greatest_nonneg; intros ? (? & <- & _)%in_map_iff]; now apply (counted_facts _ 0). }
    pose proof (sum_permuted _ _ (fun each => over (snd each)) basis_parts) as above.
    rewrite sum_map, sum_app, (sum_zero (snd _)), Z.add_0_r in above.
    2: { intros each ?.
         apply Z.max_l, Z.le_sub_0, le_greatest, in_map_iff.
         eauto. }
    rewrite (sum_ext taken _ (fun each => Z.min (counted (snd each)) strongest + over (snd each)))
      by (unfold over, positive_part; lia).
    rewrite sum_add, <- above, <- below.
    unfold own.
    rewrite !sum_filter, <- !sum_add.
    apply sum_le.
    intros site _.
    pose proof (counted_facts (gain site) 0).
    unfold over, positive_part.
    simpl.
    destruct (among plan site); lia.
  Qed.

  Lemma greedy_rebate_limits : limits (greedy_rebate this gain) this plan (sum plan gain).
  Proof.
    pose proof opening_loses as opening.
    pose proof closing_loses as closing.
    cbv zeta in *.
    unfold limits, greedy_rebate, taken in *.
    rewrite (sum_permuted _ _ _ parts), sum_app.
    destruct (basis this gain) as [chosen passed]. cbn [fst snd most_gain] in *.
    split; [|intros site is_free; destruct (among plan site) eqn:used; cbn [loss_if_open loss_if_closed]];
      rewrite <- ?Z.add_assoc; apply Z.add_le_mono_l.
    - rewrite <- opening, <- Z.le_sub_le_add_l, Z.sub_diag.
      apply sum_nonneg.
      intros.
      apply Z.le_max_l.
    - rewrite <- opening.
      apply Z.add_le_mono_l, (term_le_sum own (fun site => positive_part (_ - gain site))).
      + intros. apply Z.le_max_l.
      + now apply filter_In.
    - rewrite <- closing.
      apply Z.add_le_mono_l.
      rewrite <- (term_le_sum _ _ site); [now rewrite used| |auto].
      intros other _. destruct (among plan other); [easy|apply Z.le_max_l].
  Qed.

  (** ** With a budget *)

  Lemma surpluses (rate : Q) some (surplus := fun site => (inject_Z (gain site) - rate * site_cost given site)%Q) :
    let slack :=
      (rate * spent given (filter (among plan) some) + rational_sum some (fun site => Qmax 0 (surplus site))
       - inject_Z (sum (filter (among plan) some) gain))%Q in
    (0 <= slack
     /\ forall site, In site some -> Qmax 0 (if among plan site then - surplus site else surplus site) <= slack)%Q.
  Proof.
    unfold spent.
    induction some as [|first rest [nonneg each]]; cbn [filter rational_sum sum]; [split; [unfold inject_Z; lra|easy]|].
    pose proof (Q.le_max_l 0 (surplus first)).
    pose proof (Q.le_max_r 0 (surplus first)).
    assert (surplus first == inject_Z (gain first) - rate * site_cost given first)%Q by easy.
    split; [|intros site [<-|?%each]]; destruct (among plan first); cbn [rational_sum sum]; rewrite ?inject_Z_plus;
      try lra.
    apply Q.max_lub; lra.
  Qed.

  Lemma knapsack_rebate_limits limit :
    budget given = Some limit -> limits (knapsack_rebate limit this gain) this plan (sum plan gain).
  Proof.
    intros affordable%(within_budget _ _ is_feasible).
    unfold spent in affordable.
    rewrite (rational_sum_permuted _ _ _ parts), rational_sum_app in affordable.
    unfold limits, knapsack_rebate.
    rewrite (sum_permuted _ _ _ parts), sum_app.
    cbn [most_gain].
    set (rate := critical_rate _ _).
    assert (0 <= rate)%Q by apply critical_rate_nonneg.
    clearbody rate.
    destruct (surpluses rate (free this)) as [nonneg each].
    unfold spent, own in *.
    split; [|intros site loses%each; destruct (among plan site); cbn [loss_if_open loss_if_closed]];
      apply le_floor; rewrite !inject_Z_plus; try apply (Qle_trans _ _ _ (Qfloor_le _)) in loses; nra.
  Qed.

  Theorem rebate_limits : limits (rebate_of this gain) this plan (sum plan gain).
  Proof. unfold rebate_of. destruct (budget given) eqn:?; auto using knapsack_rebate_limits, greedy_rebate_limits. Qed.
End Rebates.
