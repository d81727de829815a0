(** * The cost in the terms of a proof is the cost of the specification *)

From Okverify Require Export Bound.Layers.

Definition people_of (blocks : list (option Z * Z)) : list (option Z) :=
  flat_map (fun block => repeat (fst block) (Z.to_nat (snd block))) blocks.

Definition one_by_one (people : list (option Z)) : list (option Z * Z) := map (fun trip => (trip, 1)) people.

Lemma people_ordered blocks : ordered DearestFirst.leb blocks -> ordered no_shorter (people_of blocks).
Proof.
  induction blocks as [|[trip people] rest IH]; [constructor|].
  intros [sorted below]%ordered_cons.
  simpl.
  induction (Z.to_nat people); simpl; auto. apply ordered_cons. split; auto.
  intros other [->%repeat_spec|(block & inside & ->%repeat_spec)%in_flat_map]%in_app_iff; [|now apply below].
  destruct trip; [apply Z.leb_refl|easy].
Qed.

Lemma pour_one_by_one weigh worth blocks :
  (forall block, In block blocks -> 0 <= snd block) ->
  forall start, pour weigh worth start (one_by_one (people_of blocks)) = pour weigh worth start blocks.
Proof.
  induction blocks as [|[trip people] rest IH]; simpl; intros each; auto.
  rewrite <- (Z2Nat.id people), Nat2Z.id by (apply (each (trip, people)); auto).
  induction (Z.to_nat people) as [|count fewer]; intros start; cbn [repeat app one_by_one map pour].
  - rewrite Z.add_0_r, IH by auto. lia.
  - rewrite fewer.
    replace (start + Z.of_nat (S count)) with (start + 1 + Z.of_nat count) by lia.
    lia.
Qed.

Lemma sum_repeat {Item} (item : Item) count term : sum (repeat item count) term = Z.of_nat count * term item.
Proof. induction count; cbn [repeat sum]; lia. Qed.

Section Costs.
  Variable given : study.
  Hypothesis is_valid : valid given.

  Definition priced (served : Z) (plan : list nat) : Q :=
    (weight_unit given * level_unit given * inject_Z served + rational_sum plan (opening given))%Q.

  Definition price (plan : list nat) : Q := priced (service given plan) plan.

  Lemma everyone_by_blocks plan :
    everyone given plan = people_of (map (fun client => (trip given plan client, demand given client)) (active given)).
  Proof.
    unfold everyone, active.
    induction (clients given) as [|client rest IH]; simpl; auto.
    rewrite IH.
    compare_all; auto.
    now replace (Z.to_nat (demand given client)) with 0%nat by lia.
  Qed.

  Lemma counting_people test other plan :
    (forall client, In client (active given) -> test (trip given plan client) = other (paid given plan client)) ->
    how_many test (everyone given plan) = people_who given other plan.
  Proof.
    intros same.
    rewrite everyone_by_blocks, how_many_sum.
    unfold people_of.
    rewrite sum_flat_map, sum_map.
    apply sum_ext.
    intros client inside.
    simpl.
    rewrite sum_repeat, same by auto.
    apply in_active in inside.
    f_equal.
    lia.
  Qed.

  Lemma levels_of_distances plan client : covering given = false ->
    levels given plan client
    = map (fun far => if flat given then 0 else far) (filter (usable given) (map (distance given client) plan)).
  Proof.
    unfold covering, levels, level, level_at, flat.
    intros not_cover.
    induction plan as [|site rest IH]; simpl; auto.
    rewrite IH. now destruct (usable _ _), (goal given).
  Qed.

  Lemma unreached_people plan :
    covering given = false -> how_many unreached (everyone given plan) = people_who given unreached plan.
  Proof.
    intros ?.
    apply counting_people.
    intros client _.
    unfold trip, paid.
    now rewrite !unreached_among, levels_of_distances, map_length.
  Qed.

  Lemma uncovered_client plan radius client :
    goal given = Cover radius -> In client (active given) ->
    exceeds radius (trip given plan client) = unreached (paid given plan client).
  Proof.
    intros cover inside.
    unfold trip, paid.
    rewrite unreached_among.
    destruct (cover_is_plain _ is_valid) as [_ ->]; [unfold covering; now rewrite cover| |auto].
    destruct (exceeds _ _) eqn:beyond.
    - destruct (levels given plan client) as [|found] eqn:listed; auto.
      destruct (proj1 (in_levels given plan client found)) as (site & ? & near); [rewrite listed; apply in_eq|].
      unfold level, level_at in near. rewrite cover in near.
      destruct (usable _ _) eqn:?, (Z.leb_spec (distance given client site) radius); try easy.
      rewrite <- beyond.
      apply single_trip_within.
      eexists.
      rewrite filter_In.
      eauto using in_map.
    - apply single_trip_within in beyond as (far & [(site & <- & ?)%in_map_iff can_use]%filter_In & near%Z.leb_le).
      assert (In 0 (levels given plan client)); [|now destruct (levels _ _ _)].
      apply in_levels.
      exists site.
      unfold level, level_at.
      now rewrite can_use, cover, near.
  Qed.

  Lemma uncovered_people plan radius :
    goal given = Cover radius -> how_many (exceeds radius) (everyone given plan) = people_who given unreached plan.
  Proof. auto using counting_people, uncovered_client. Qed.

  Definition in_levels_of (trip : option Z) : option Z :=
    match goal given with
    | Trips _ _ => trip
    | Cover radius => if exceeds radius trip then None else Some 0
    | Fewest => if unreached trip then None else Some 0
    end.

  Lemma paid_by_trip plan client :
    In client (active given) -> paid given plan client = in_levels_of (trip given plan client).
  Proof.
    intros inside.
    assert (at_zero : flat given = true ->
      paid given plan client = if unreached (paid given plan client) then None else Some 0).
    { intros ?.
      destruct (paid _ _ _) eqn:known; auto.
      now apply paid_flat in known as ->. }
    pose proof (levels_of_distances plan client) as listed.
    unfold in_levels_of, covering, flat in *.
    destruct (goal given) eqn:aim.
    - unfold paid. now rewrite listed, map_id.
    - rewrite uncovered_client; auto.
    - rewrite at_zero by auto.
      unfold paid, trip.
      now rewrite !unreached_among, listed, map_length.
  Qed.

  Lemma weighted_is_poured people : forall start,
    pour (phi given) travelled start (one_by_one people)
    = weighted (weight given) (Z.max 0 (start - allowance given)) (skipn (Z.to_nat (allowance given - start)) people).
  Proof.
    induction people as [|trip rest IH]; intros start; [now rewrite skipn_nil|].
    cbn [one_by_one map pour]. rewrite IH, phi_step by auto. compare_all.
    - replace (Z.to_nat (allowance given - start)) with (S (Z.to_nat (allowance given - (start + 1)))) by lia.
      rewrite !Z.max_l by lia. cbn [skipn]. lia.
    - replace (Z.to_nat (allowance given - start)) with 0%nat by lia.
      replace (Z.to_nat (allowance given - (start + 1))) with 0%nat by lia.
      rewrite !Z.max_r by lia.
      replace (start + 1 - allowance given) with (start - allowance given + 1) by lia.
      cbn [skipn weighted].
      lia.
  Qed.

  Lemma served_is_poured plan :
    flat given = false -> weighted (weight given) 0 (served given plan) = poured given travelled plan.
  Proof.
    intros steep.
    unfold served, poured.
    rewrite <- pour_one_by_one, weighted_is_poured.
    - pose proof (allowance_nonneg _ is_valid).
      rewrite Z.max_l, Z.sub_0_r by lia.
      do 2 f_equal.
      apply sort_is; eauto using no_shorter_total, no_shorter_transitive, no_shorter_antisymmetric.
      + apply people_ordered, blocks_ordered.
      + rewrite everyone_by_blocks.
        apply Permutation_flat_map.
        unfold blocks_of.
        rewrite <- Blocks.Permuted_sort.
        erewrite map_ext; [reflexivity|].
        intros client.
        unfold trip, paid.
        rewrite levels_of_distances, steep, map_id; auto.
        unfold flat, covering in *. now destruct (goal given).
    - intros block (client & ?%in_active & ->)%in_blocks. simpl. lia.
  Qed.

  Lemma reaches_enough_iff plan :
    (covering given = false -> how_many unreached (everyone given plan) <= allowance given)
    <-> people_who given unreached plan <= tolerated given.
  Proof.
    unfold tolerated.
    destruct (covering given) eqn:cover; [|rewrite unreached_people; tauto].
    split; [intros _; apply people_who_range|easy].
  Qed.

  Lemma opening_costs plan :
    (rational_sum plan (opening given)
     == match goal given with
        | Fewest => inject_Z (Z.of_nat (length plan))
        | _ => if add_costs given then spent given plan else 0
        end)%Q.
  Proof.
    unfold spent.
    induction plan as [|site rest IH]; cbn [rational_sum length]; [now destruct (goal given), (add_costs given)|].
    rewrite IH, Nat2Z.inj_succ.
    unfold opening, Z.succ.
    destruct (goal given), (add_costs given); rewrite ?inject_Z_plus; ring.
  Qed.

  Theorem price_is_cost plan : people_who given unreached plan <= tolerated given -> (price plan == cost given plan)%Q.
  Proof.
    unfold price, priced, cost, service, tolerated, level_unit.
    rewrite opening_costs.
    pose proof (served_is_poured plan) as in_order.
    pose proof (travelled_flat given plan) as at_zero.
    pose proof (cover_is_plain _ is_valid) as plain.
    pose proof (uncovered_people plan) as uncovered.
    unfold weight, tiers, longest, flat, covering in *.
    destruct (goal given) eqn:aim; intros few.
    - now rewrite in_order, phi_left_out, Z.add_0_r.
    - rewrite at_zero, (uncovered radius) by auto.
      pose proof (people_who_range given unreached plan).
      replace (0 + phi given _) with (people_who given unreached plan); [ring|].
      destruct plain as [none _]; auto.
      unfold phi, tiers, longest.
      rewrite aim, none.
      cbn [area].
      compare_all; lia.
    - rewrite at_zero, phi_left_out by auto. simpl. ring.
  Qed.

  Lemma price_permuted plan other : Permutation plan other -> (price plan == price other)%Q.
  Proof.
    intros same.
    unfold price, priced.
    now rewrite (service_permuted _ _ _ same), (rational_sum_permuted _ _ _ same).
  Qed.

  Lemma worth_positive : (0 < weight_unit given * level_unit given)%Q.
  Proof. apply Qmult_lt_0_compat; [apply is_valid|now apply level_unit_positive]. Qed.

  Lemma price_nonneg plan : incl plan (sites given) -> (0 <= price plan)%Q.
  Proof.
    intros real.
    pose proof worth_positive.
    pose proof (service_nonneg given is_valid plan) as served.
    rewrite Zle_Qle in served.
    assert (0 <= rational_sum plan (opening given))%Q.
    { apply rational_sum_nonneg.
      intros site ?%real%(costs_nonneg _ is_valid).
      unfold opening.
      now destruct (goal given), (add_costs given). }
    unfold price, priced. change (inject_Z 0) with 0%Q in served. nra.
  Qed.

  Lemma price_with_one_more site plan :
    paying given = false -> people_who given unreached plan <= tolerated given ->
    (price (site :: plan) <= price plan)%Q.
  Proof.
    intros free served%(service_with_one_more given is_valid site).
    rewrite Zle_Qle in served.
    pose proof worth_positive.
    assert (opening given site = 0%Q) as nothing
      by (unfold opening, paying in *; destruct (goal given); now rewrite ?free).
    unfold price, priced.
    cbn [rational_sum].
    rewrite nothing.
    nra.
  Qed.
End Costs.
