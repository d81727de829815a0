(** * The cost of service, client by client and level by level

    Pour the clients, dearest first, into Phi. If all trips are cut off at a level, the cost rises with that level by
    Phi of the people who cost more. *)

From Coq Require Import Orders Mergesort.
From Okverify Require Export Bound.Phi.

(** A block is a trip, and the number of people who make it. *)
Module DearestFirst <: TotalLeBool.
  Definition t : Type := option Z * Z.
  Definition leb (one other : t) := no_shorter (fst one) (fst other).
  Lemma leb_total one other : leb one other = true \/ leb other one = true.
  Proof. destruct (leb one other) eqn:order; [auto|right; now apply no_shorter_total]. Qed.
End DearestFirst.
Module Blocks := Sort DearestFirst.

Lemma blocks_ordered blocks : ordered DearestFirst.leb (Blocks.sort blocks).
Proof. apply Blocks.StronglySorted_sort. intros a b c. apply no_shorter_transitive. Qed.

Fixpoint pour (weigh : Z -> Z) (worth : option Z -> Z) (start : Z) (blocks : list (option Z * Z)) : Z :=
  match blocks with
  | [] => 0
  | (trip, people) :: rest =>
    worth trip * (weigh (start + people) - weigh start) + pour weigh worth (start + people) rest
  end.

Lemma pour_ext weigh other_weigh worth other blocks :
  (forall count, weigh count = other_weigh count) ->
  (forall block, In block blocks -> worth (fst block) = other (fst block)) ->
  forall start, pour weigh worth start blocks = pour other_weigh other start blocks.
Proof.
  intros same.
  induction blocks as [|[trip people] rest IH]; simpl; intros each start; auto.
  rewrite IH, !same by auto.
  now rewrite (each (trip, people) (or_introl eq_refl) : worth trip = _).
Qed.

Lemma pour_add weigh worth factor other blocks :
  forall start,
    pour weigh (fun trip => worth trip + factor * other trip) start blocks
    = pour weigh worth start blocks + factor * pour weigh other start blocks.
Proof. induction blocks as [|[trip people] rest IH]; simpl; intros; rewrite ?IH; lia. Qed.

Lemma pour_zero weigh worth blocks :
  (forall block, In block blocks -> worth (fst block) = 0) -> forall start, pour weigh worth start blocks = 0.
Proof.
  induction blocks as [|[trip people] rest IH]; simpl; intros each start; auto.
  now rewrite IH, (each (trip, people) (or_introl eq_refl) : worth trip = _) by auto.
Qed.

Lemma pour_threshold weigh test blocks :
  upward test -> ordered DearestFirst.leb blocks ->
  forall start,
    pour weigh (fun trip => flag (test trip)) start blocks
    = weigh (start + sum blocks (fun block => snd block * flag (test (fst block)))) - weigh start.
Proof.
  intros up.
  induction blocks as [|[trip people] rest IH]; simpl; [intros; rewrite Z.add_0_r; lia|].
  intros [sorted below]%ordered_cons start.
  rewrite IH by auto.
  destruct (test trip) eqn:passes; cbn [flag].
  - rewrite Z.mul_1_r, Z.add_assoc. lia.
  - rewrite sum_zero; [rewrite Z.mul_0_r, !Z.add_0_r; lia|].
    intros block inside.
    destruct (test (fst block)) eqn:later; [|apply Z.mul_0_r].
    now rewrite (up trip _ (below _ inside) later) in passes.
Qed.

Definition cut_off (limit : Z) (trip : option Z) : Z := match trip with None => limit | Some far => Z.min far limit end.

Lemma cut_off_step limit trip : cut_off (limit + 1) trip = cut_off limit trip + flag (exceeds limit trip).
Proof. destruct trip; simpl; compare_all; simpl; lia. Qed.

Section Layers.
  Variable given : study.
  Hypothesis is_valid : valid given.

  Definition blocks_of (plan : list nat) :=
    Blocks.sort (map (fun client => (paid given plan client, demand given client)) (active given)).
  Definition poured (worth : option Z -> Z) (plan : list nat) : Z := pour (phi given) worth 0 (blocks_of plan).

  (** Only under a radius does a feasible plan have the second term, and then it lacks the first. *)
  Definition service (plan : list nat) : Z := poured travelled plan + phi given (people_who given unreached plan).

  Lemma in_blocks plan block :
    In block (blocks_of plan) ->
    exists client, In client (active given) /\ block = (paid given plan client, demand given client).
  Proof.
    unfold blocks_of.
    rewrite <- Blocks.Permuted_sort, in_map_iff.
    intros (client & <- & ?).
    eauto.
  Qed.

  Lemma sum_blocks plan term :
    sum (blocks_of plan) term = sum (active given) (fun client => term (paid given plan client, demand given client)).
  Proof. unfold blocks_of. now rewrite <- (sum_permuted _ _ _ (Blocks.Permuted_sort _)), sum_map. Qed.

  Lemma poured_threshold test plan :
    upward test -> poured (fun trip => flag (test trip)) plan = phi given (people_who given test plan).
  Proof.
    intros up.
    unfold poured.
    rewrite pour_threshold, sum_blocks, phi_zero by (auto; apply blocks_ordered).
    apply Z.sub_0_r.
  Qed.

  Lemma poured_le worth other plan :
    (forall client, In client (active given) -> worth (paid given plan client) <= other (paid given plan client)) ->
    poured worth plan <= poured other plan.
  Proof.
    intros each. unfold poured. generalize 0, (in_blocks plan).
    induction (blocks_of plan) as [|block rest IH]; simpl; intros start known; [lia|].
    destruct (known block) as (client & inside & ->); auto.
    apply Z.add_le_mono; auto.
    apply Z.mul_le_mono_nonneg_r; auto.
    apply in_active in inside.
    apply Z.le_0_sub, phi_rises; [auto|lia].
  Qed.

  Lemma poured_zero worth plan : (forall client, worth (paid given plan client) = 0) -> poured worth plan = 0.
  Proof.
    intros each.
    apply pour_zero.
    intros block (client & _ & ->)%in_blocks.
    apply each.
  Qed.

  Lemma travelled_nonneg plan : 0 <= poured travelled plan.
  Proof.
    rewrite <- (poured_zero (fun _ => 0) plan) at 1 by auto.
    apply poured_le.
    intros client _.
    destruct (paid _ _ _) eqn:known; simpl; [eauto using paid_nonneg|lia].
  Qed.

  Lemma travelled_flat plan : flat given = true -> poured travelled plan = 0.
  Proof.
    intros ?.
    apply poured_zero.
    intros client.
    destruct (paid _ _ _) eqn:known; simpl; eauto using paid_flat.
  Qed.

  Lemma service_nonneg plan : 0 <= service plan.
  Proof. apply Z.add_nonneg_nonneg; [apply travelled_nonneg|apply phi_nonneg, people_who_range; auto]. Qed.

  (** ** Level by level *)

  Lemma no_layers plan : poured (cut_off 0) plan = 0.
  Proof.
    apply poured_zero.
    intros client.
    destruct (paid _ _ _) eqn:known; simpl; [apply paid_nonneg in known|]; lia.
  Qed.

  Lemma next_layer limit plan :
    poured (cut_off (limit + 1)) plan = poured (cut_off limit) plan + phi given (people_who given (exceeds limit) plan).
  Proof.
    rewrite <- poured_threshold by apply exceeds_upward.
    rewrite <- (Z.mul_1_l (poured (fun _ => flag _) _)).
    unfold poured.
    rewrite <- pour_add.
    apply pour_ext; auto.
    intros.
    rewrite cut_off_step.
    lia.
  Qed.

  Lemma layers_le limit plan :
    people_who given unreached plan <= allowance given -> poured (cut_off limit) plan <= poured travelled plan.
  Proof.
    intros few.
    transitivity (poured (fun trip => travelled trip + limit * flag (unreached trip)) plan).
    - apply poured_le. intros client _. destruct (paid _ _ _); simpl; lia.
    - unfold poured.
      rewrite pour_add.
      fold (poured (fun trip => flag (unreached trip)) plan).
      rewrite poured_threshold, phi_left_out by auto using unreached_upward.
      lia.
  Qed.

  Lemma all_layers plan : exists limit, 0 <= limit /\ poured travelled plan <= poured (cut_off limit) plan.
  Proof.
    set (farthest := greatest (map (fun client => travelled (paid given plan client)) (active given))).
    exists (Z.max 0 farthest).
    split; [lia|].
    apply poured_le.
    intros client inside.
    assert (travelled (paid given plan client) <= farthest) by (apply le_greatest, in_map_iff; eauto).
    destruct (paid given plan client); simpl in *; lia.
  Qed.

  Lemma service_with_one_more site plan :
    people_who given unreached plan <= tolerated given -> service (site :: plan) <= service plan.
  Proof.
    intros few.
    apply Z.add_le_mono; [|auto using phi_rises, people_who_with_one_more, unreached_upward].
    destruct (flat given) eqn:is_flat; [now rewrite !travelled_flat|].
    destruct (all_layers (site :: plan)) as (limit & nonneg & ->).
    rewrite <- (layers_le limit plan).
    - revert limit nonneg.
      apply upward_from; [now rewrite !no_layers|].
      intros limit _ IH.
      rewrite !next_layer.
      auto using Z.add_le_mono, phi_rises, people_who_with_one_more, exceeds_upward.
    - unfold tolerated, covering, flat in *. now destruct (goal given).
  Qed.

  Lemma service_permuted plan other : Permutation plan other -> service plan = service other.
  Proof.
    intros same. unfold service, poured, blocks_of, people_who.
    f_equal; f_equal; [f_equal; apply map_ext|apply sum_ext]; intros; now rewrite (paid_permuted _ _ _ _ same).
  Qed.
End Layers.
