(** * The volume of a set of copies, and the radii of levels *)

From Coq Require Import Qpower.
From Okverify Require Export Loop.Selection Sparse.Extended.
Export Loop.

Section Mass.
  Context {split : splitting}.
  Notation copies := (copies split).
  Notation mass := (mass split).
  Implicit Types (y z : nat -> Q) (set other : nat -> bool).

  Lemma copies_distinct : NoDup copies.
  Proof. apply below_distinct. Qed.

  Lemma mass_le y z set : (forall copy, In copy copies -> set copy = true -> y copy <= z copy) ->
    mass y set <= mass z set.
  Proof.
    intros termwise.
    apply sum_le.
    intros copy inside.
    specialize (termwise copy inside).
    destruct (set copy); simpl; [specialize (termwise eq_refl)|]; lra.
  Qed.

  Lemma mass_eq y z set : (forall copy, In copy copies -> set copy = true -> y copy == z copy) ->
    mass y set == mass z set.
  Proof. intros termwise. apply Qle_antisym; apply mass_le; intros copy ? ?; rewrite termwise by assumption; lra. Qed.

  Lemma mass_same_set y set other : (forall copy, In copy copies -> set copy = other copy) ->
    mass y set == mass y other.
  Proof. intros same. apply sum_eq. now intros copy ->%same. Qed.

  Lemma mass_subset y set other :
    (forall copy, In copy copies -> 0 <= y copy) ->
      (forall copy, In copy copies -> set copy = true -> other copy = true) ->
    mass y set <= mass y other.
  Proof.
    intros nonnegative within. apply sum_le. intros copy inside.
    specialize (nonnegative copy inside). specialize (within copy inside).
    destruct (set copy); [rewrite within by easy | destruct (other copy)]; simpl; lra.
  Qed.

  Lemma mass_add y z set : mass (fun copy => y copy + z copy) set == mass y set + mass z set.
  Proof.
    unfold Loop.mass.
    rewrite <- sum_add.
    apply sum_eq.
    intros.
    lra.
  Qed.

  Lemma mass_scale y factor set : mass (fun copy => y copy * factor) set == mass y set * factor.
  Proof.
    unfold Loop.mass.
    rewrite <- sum_scale_right.
    apply sum_eq.
    intros.
    lra.
  Qed.

  Lemma mass_zero y set : (forall copy, In copy copies -> set copy = true -> y copy == 0) -> mass y set == 0.
  Proof.
    intros zero.
    apply sum_zero.
    intros copy inside.
    destruct (set copy) eqn:holds; [rewrite zero by easy|]; simpl; lra.
  Qed.

  Lemma mass_nonnegative y set : (forall copy, In copy copies -> set copy = true -> 0 <= y copy) -> 0 <= mass y set.
  Proof. intros termwise%mass_le. now rewrite mass_zero in termwise. Qed.

  Lemma mass_divide y set other :
    mass y set == mass y (fun copy => set copy && other copy) + mass y (fun copy => set copy && negb (other copy)).
  Proof.
    unfold Loop.mass.
    rewrite <- sum_add.
    apply sum_eq.
    intros copy _.
    destruct (set copy), (other copy); simpl; lra.
  Qed.

  Lemma value_le_mass y set copy :
    (forall each, In each copies -> 0 <= y each) -> In copy copies -> set copy = true -> y copy <= mass y set.
  Proof.
    intros nonnegative inside holds.
    eapply Qle_trans; [|apply term_le_sum, inside].
    - cbv beta.
      rewrite holds.
      simpl.
      lra.
    - intros each ?%nonnegative. destruct (set each); simpl; lra.
  Qed.

  Lemma mass_positive y set : 0 < mass y set -> exists copy, In copy copies /\ set copy = true /\ 0 < y copy.
  Proof.
    rewrite <- (sum_zero copies (fun _ => 0)) at 1 by easy.
    intros (copy & inside & positive)%sum_lt_term.
    exists copy.
    destruct (set copy); simpl in positive; repeat split; auto; lra.
  Qed.

  Lemma meets_iff set other : meets split set other = true <->
    exists copy, In copy copies /\ set copy = true /\ other copy = true.
  Proof. unfold meets. rewrite existsb_exists. now setoid_rewrite andb_true_iff. Qed.

  Lemma copies_of_iff facility copy : copies_of split facility copy = true <-> site split copy = facility.
  Proof. apply Nat.eqb_eq. Qed.

  (** A sum over the copies, facility by facility. *)
  Lemma mass_by_facility sites y set (value : nat -> Q) :
    NoDup sites -> (forall copy, In copy copies -> In (site split copy) sites) ->
    sum sites (fun facility => mass y (fun copy => copies_of split facility copy && set copy) * value facility)
    == mass (fun copy => y copy * value (site split copy)) set.
  Proof.
    intros distinct placed.
    unfold Loop.mass.
    erewrite sum_eq by (intros; symmetry; apply sum_scale_right).
    rewrite sum_swap. apply sum_eq. intros copy inside%placed.
    rewrite <- (sum_single sites _ (fun facility => indicator (set copy) * (y copy * value facility)) distinct inside).
    apply sum_eq.
    intros facility _.
    unfold copies_of.
    rewrite Nat.eqb_sym.
    destruct (facility =? _)%nat, (set copy); simpl; lra.
  Qed.

  Lemma sum_by_facility sites y (value : nat -> Q) :
    NoDup sites -> (forall copy, In copy copies -> In (site split copy) sites) ->
    sum sites (fun facility => value facility * by_facility split y facility)
    == sum copies (fun copy => value (site split copy) * y copy).
  Proof.
    intros distinct placed.
    etransitivity; [|etransitivity; [apply (mass_by_facility sites y (fun _ => true) value); easy|]].
    - apply sum_eq.
      intros facility _.
      rewrite Qmult_comm.
      apply Qmult_comp; [|easy].
      apply mass_same_set. intros. now rewrite andb_true_r.
    - apply sum_eq.
      intros.
      simpl.
      lra.
  Qed.

  (** The coverage row, written out by copy. *)
  Lemma coverage_by_copy group now y :
    sum group (covered split now y)
    == sum group (fun client => indicator (full now client))
       + sum copies (fun copy =>
           sum group (fun client => indicator (negb (full now client) && outer now client copy)) * y copy).
  Proof.
    erewrite (sum_eq copies) by (intros; symmetry; apply sum_scale_right).
    rewrite sum_swap, <- sum_add.
    apply sum_eq.
    intros client _.
    unfold covered, Loop.mass.
    destruct (full now client); simpl; [rewrite sum_zero; intros|]; lra.
  Qed.
End Mass.

Section Levels.
  Context {given : instance} (lawful : valid given).
  Notation radius := (level_radius given).
  Let tau_above_one := tau_range _ lawful.

  Lemma radius_lowest : radius (-1) == 0.
  Proof. reflexivity. Qed.

  Lemma radius_next level : (0 <= level)%Z -> radius (level + 1) == tau given * radius level.
  Proof.
    intros range.
    unfold level_radius.
    destruct (Z.ltb_spec level 0), (Z.ltb_spec (level + 1) 0); try lia.
    rewrite Qpower_plus by lra. simpl. lra.
  Qed.

  Lemma level_radius_nonnegative level : (-1 <= level)%Z -> 0 <= radius level.
  Proof.
    intros range.
    unfold level_radius.
    destruct (Z.ltb_spec level 0); [|apply Qpower_0_le; lra].
    unfold Qle. simpl. lia.
  Qed.

  Lemma radius_grows level : (-1 <= level)%Z -> tau given * radius level <= radius (level + 1).
  Proof.
    intros range.
    destruct (Z.eq_dec level (-1)) as [->|]; [|rewrite radius_next by lia; lra].
    rewrite radius_lowest. change (radius (-1 + 1)) with 1. lra.
  Qed.

  Lemma radius_monotone low high : (-1 <= low <= high)%Z -> radius low <= radius high.
  Proof.
    intros (range & order).
    pattern high.
    revert high order.
    apply Z.le_ind; [now intros ? ? -> | lra |].
    intros high order IH.
    pose proof (radius_grows high ltac:(lia)).
    pose proof (level_radius_nonnegative high ltac:(lia)).
    unfold Z.succ. nra.
  Qed.

  Lemma level_of_distance level length : 0 <= length <= radius level -> (-1 <= level)%Z.
  Proof.
    intros range.
    assert (nonnegative : 0 <= radius level) by lra.
    revert nonnegative.
    unfold level_radius.
    destruct (Z.ltb_spec level 0); [unfold Qle; simpl|]; lia.
  Qed.

  (** d' <= tau d. This is where no distance may lie between 0 and 1. *)
  Lemma rounding_up_is_slight level length :
    length == 0 \/ 1 <= length -> radius (level - 1) < length <= radius level -> radius level <= tau given * length.
  Proof.
    intros not_tiny bounds.
    assert (-1 <= level)%Z by (apply (level_of_distance level length); lra).
    assert (level = -1 \/ level = 0 \/ 0 <= level - 1)%Z as [->|[->|above]] by lia.
    - rewrite radius_lowest. nra.
    - change (radius 0) with 1. change (radius (0 - 1)) with 0 in bounds. nra.
    - apply radius_next in above. rewrite Z.sub_add in above. nra.
  Qed.

  Lemma full_reach_spec : full_reach given * (tau given - 1) == 3 * tau given - 1.
  Proof. unfold full_reach. field. lra. Qed.

  Lemma full_reach_large : 3 < full_reach given.
  Proof. pose proof full_reach_spec. nra. Qed.

  Lemma sigma_spec : sigma given * (tau given * full_reach given) == 1.
  Proof. unfold sigma, full_reach. field. lra. Qed.
End Levels.
