(** * Phi: the weight of the dearest so many people, of whom those left out count for 0 *)

From Okverify Require Export Bound.Setting.

Fixpoint area (tiers : list (Z * Z)) (count : Z) : Z :=
  match tiers with
  | [] => 0
  | (people, weight) :: rest =>
    if count <=? people then weight * count else weight * people + area rest (count - people)
  end.

Lemma area_zero tiers above : falling above tiers = true -> area tiers 0 = 0.
Proof.
  destruct tiers as [|[people weight] rest]; simpl; auto.
  intros.
  read_tests.
  compare_all; lia.
Qed.

Lemma area_step tiers :
  forall above count, falling above tiers = true -> area tiers (count + 1) = area tiers count + tier_weight tiers count.
Proof.
  induction tiers as [|[people weight] rest IH]; simpl; auto.
  intros above count [_ later]%andb_true_iff.
  replace (count + 1 - people) with (count - people + 1) by lia.
  rewrite (IH _ _ later).
  compare_all; try lia.
  replace count with people by lia.
  rewrite Z.sub_diag, (area_zero _ _ later).
  lia.
Qed.

Lemma tier_weight_falls tiers :
  forall above rank later,
    falling above tiers = true -> rank <= later ->
    0 <= tier_weight tiers later <= tier_weight tiers rank /\ tier_weight tiers rank <= above.
Proof.
  induction tiers as [|[people weight] rest IH]; simpl; intros above rank later falls order; read_tests; [lia|].
  destruct (IH weight (rank - people) (later - people)); auto; compare_all; lia.
Qed.

(** Induction over the integers from [bottom] on. *)
Lemma upward_from (property : Z -> Prop) bottom :
  property bottom -> (forall value, bottom <= value -> property value -> property (value + 1)) ->
  forall value, bottom <= value -> property value.
Proof. apply Z.le_ind. now intros ? ? ->. Qed.

Section Phi.
  Variable given : study.

  Definition weight : Z -> Z := weight_at (tiers given) (longest given).

  Definition phi (count : Z) : Z :=
    if count <=? allowance given then 0 else longest given + area (tiers given) (count - allowance given).

  (** A study with a weight for each rank has many tiers and few people, so the first values are kept. *)
  Record phi_cache := { cached_below : Z; cached : table Z; other_values : Z -> Z }.

  Definition cache_phi : phi_cache :=
    let '(tiers, longest, skipped) := (tiers given, longest given, allowance given) in
    let direct count := if count <=? skipped then 0 else longest + area tiers (count - skipped) in
    let kept := if size tiers <=? 4 then 0 else Z.min (total given + 1) 200000 in
    {| cached_below := kept;
       cached := tabulated (Z.to_nat kept) (fun count => direct (Z.of_nat count));
       other_values := direct |}.

  Definition quick_phi (cache : phi_cache) (count : Z) : Z :=
    if (count <? cached_below cache) && (0 <=? count)
    then lookup (cached cache) (Z.to_nat count)
    else other_values cache count.

  Lemma quick_phi_is_phi count : quick_phi cache_phi count = phi count.
  Proof.
    unfold quick_phi.
    destruct (_ && _) eqn:kept; auto.
    read_tests.
    cbn.
    now rewrite Z2Nat.id.
  Qed.

  Hypothesis is_valid : valid given.

  Lemma phi_left_out count : count <= allowance given -> phi count = 0.
  Proof. unfold phi. compare_all; lia. Qed.

  Lemma phi_zero : phi 0 = 0.
  Proof. apply phi_left_out, is_valid. Qed.

  Lemma phi_step count :
    phi (count + 1) = phi count + if count <? allowance given then 0 else weight (count - allowance given).
  Proof.
    unfold phi, weight, weight_at.
    replace (count + 1 - allowance given) with (count - allowance given + 1) by lia.
    rewrite (area_step _ _ _ (tiers_fall _ is_valid)). compare_all; try lia.
    replace (count - allowance given) with 0 by lia.
    rewrite (area_zero _ _ (tiers_fall _ is_valid)).
    lia.
  Qed.

  Lemma weight_falls rank later : 0 <= rank <= later -> 0 <= weight later <= weight rank.
  Proof.
    intros order.
    destruct (tier_weight_falls _ _ rank later (tiers_fall _ is_valid)); [lia|].
    pose proof (longest_nonneg _ is_valid).
    unfold weight, weight_at.
    compare_all; lia.
  Qed.

  Lemma phi_rises count : forall more, count <= more -> phi count <= phi more.
  Proof.
    apply upward_from; [lia|]. intros more _ IH. rewrite phi_step.
    pose proof (weight_falls (more - allowance given) (more - allowance given)).
    compare_all; lia.
  Qed.

  Lemma phi_nonneg count : 0 <= count -> 0 <= phi count.
  Proof. rewrite <- phi_zero at 2. apply phi_rises. Qed.

  (** Phi is concave on each side of the allowance: there it lies below a line through any of its points. *)
  Lemma phi_supported low count high :
    low <= count <= high -> high <= allowance given \/ allowance given <= low ->
    exists slope, phi low <= phi count - slope * (count - low) /\ phi high <= phi count + slope * (high - count).
  Proof.
    intros [lower upper] [before|after]; [exists 0; rewrite !phi_left_out; lia|].
    set (slope := weight (count - allowance given)). exists slope. split.
    - enough (forall each, low <= each -> each <= count -> phi low <= phi each - slope * (each - low))
        by auto with zarith.
      apply (upward_from (fun each => each <= count -> phi low <= phi each - slope * (each - low))); [lia|].
      intros each ? IH ?.
      rewrite phi_step.
      pose proof (weight_falls (each - allowance given) (count - allowance given)).
      subst slope.
      compare_all; lia.
    - revert high upper.
      apply upward_from; [lia|].
      intros each ? IH.
      rewrite phi_step.
      pose proof (weight_falls (count - allowance given) (each - allowance given)).
      subst slope.
      compare_all; lia.
  Qed.
End Phi.
