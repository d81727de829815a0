(** * Finite sums, indicators and the positive part *)

From Coq Require Export QArith Qminmax Lqa Lia List Bool Permutation.
From Okverify Require Export Spec.
Export ListNotations.

(** ** Comparisons *)

Lemma at_most_spec a b : BoolSpec (a <= b) (b < a) (a <=? b).
Proof.
  destruct (a <=? b) eqn:test; constructor.
  - now apply Qle_bool_iff.
  - apply Qnot_le_lt. rewrite <- Qle_bool_iff. congruence.
Qed.

Lemma equal_spec a b : BoolSpec (a == b) (~ a == b) (a =? b).
Proof. destruct (a =? b) eqn:test; constructor; [now apply Qeq_bool_iff | now apply Qeq_bool_neq]. Qed.

Lemma less_iff a b : (a <? b) = true <-> a < b.
Proof. destruct (at_most_spec b a); simpl; split; auto; try discriminate; lra. Qed.

Definition positive_part (value : Q) : Q := Qmax 0 value.

Lemma positive_part_spec value :
  0 <= value /\ positive_part value == value \/ value <= 0 /\ positive_part value == 0.
Proof. unfold positive_part. destruct (Q.max_spec 0 value); lra. Qed.

Lemma positive_part_nonnegative value : 0 <= positive_part value.
Proof. apply Q.le_max_l. Qed.

Lemma indicator_range condition : 0 <= indicator condition <= 1.
Proof. destruct condition; simpl; lra. Qed.

(** Splits the goal on each comparison of rationals in it, and says what each positive part in it is. *)
Ltac cases :=
  repeat match goal with
  | |- context [Qle_bool ?a ?b] => destruct (at_most_spec a b)
  | |- context [Qeq_bool ?a ?b] => destruct (equal_spec a b)
  end;
  cbn [indicator negb andb orb];
  repeat match goal with
  | |- context [positive_part ?value] => generalize (positive_part_spec value); generalize (positive_part value)
  end;
  intros.

(** ** Counting *)

Lemma in_below item count : In item (below count) <-> (item < count)%nat.
Proof. unfold below. rewrite in_seq. lia. Qed.

Lemma below_length count : length (below count) = count.
Proof. apply seq_length. Qed.

Lemma below_distinct count : NoDup (below count).
Proof. apply seq_NoDup. Qed.

Lemma below_succ count : below (S count) = below count ++ [count].
Proof. apply seq_S. Qed.

Lemma member_iff item items : member item items = true <-> In item items.
Proof.
  unfold member. rewrite existsb_exists. split.
  - now intros (other & inside & ->%Nat.eqb_eq).
  - exists item. now rewrite Nat.eqb_refl.
Qed.

Lemma member_spec item items : BoolSpec (In item items) (~ In item items) (member item items).
Proof. destruct (member item items) eqn:test; constructor; rewrite <- member_iff; congruence. Qed.

Lemma rational_zero : rational 0 == 0.
Proof. reflexivity. Qed.

Lemma rational_add a b : rational (a + b) == rational a + rational b.
Proof. unfold rational. now rewrite Nat2Z.inj_add, inject_Z_plus. Qed.

Lemma rational_succ count : rational (S count) == rational count + 1.
Proof. rewrite <- Nat.add_1_r. apply rational_add. Qed.

Lemma rational_le a b : (a <= b)%nat <-> rational a <= rational b.
Proof. unfold rational. rewrite <- Zle_Qle. lia. Qed.

Lemma rational_lt a b : (a < b)%nat <-> rational a < rational b.
Proof. unfold rational. rewrite <- Zlt_Qlt. lia. Qed.

Lemma rational_nonnegative count : 0 <= rational count.
Proof. apply (rational_le 0). lia. Qed.

(** ** Sums *)

Section Sums.
  Context {Item : Type}.
  Implicit Types (items : list Item) (f g : Item -> Q).

  Lemma sum_le items f g : (forall item, In item items -> f item <= g item) -> sum items f <= sum items g.
  Proof.
    induction items as [|first rest IH]; simpl; intros termwise; [lra|].
    apply Qplus_le_compat; auto.
  Qed.

  Lemma sum_eq items f g : (forall item, In item items -> f item == g item) -> sum items f == sum items g.
  Proof. intros termwise. apply Qle_antisym; apply sum_le; intros item ?%termwise; lra. Qed.

  Lemma sum_add items f g : sum items (fun item => f item + g item) == sum items f + sum items g.
  Proof. induction items; simpl; lra. Qed.

  Lemma sum_sub items f g : sum items (fun item => f item - g item) == sum items f - sum items g.
  Proof. induction items; simpl; lra. Qed.

  Lemma sum_scale items factor f : sum items (fun item => factor * f item) == factor * sum items f.
  Proof. induction items as [|first rest IH]; simpl; [|rewrite IH]; lra. Qed.

  Lemma sum_scale_right items factor f : sum items (fun item => f item * factor) == sum items f * factor.
  Proof. induction items as [|first rest IH]; simpl; [|rewrite IH]; lra. Qed.

  Lemma sum_constant items value : sum items (fun _ => value) == rational (length items) * value.
  Proof.
    induction items as [|first rest IH]; cbn [sum length].
    - rewrite rational_zero. lra.
    - rewrite rational_succ, IH. lra.
  Qed.

  Lemma sum_zero items f : (forall item, In item items -> f item == 0) -> sum items f == 0.
  Proof. intros zero. rewrite (sum_eq _ _ _ zero), sum_constant. lra. Qed.

  Lemma sum_nonnegative items f : (forall item, In item items -> 0 <= f item) -> 0 <= sum items f.
  Proof. intros termwise%sum_le. rewrite sum_constant in termwise. lra. Qed.

  Lemma sum_app items others f : sum (items ++ others) f == sum items f + sum others f.
  Proof. induction items; simpl; lra. Qed.

  Lemma sum_permutation items others f : Permutation items others -> sum items f == sum others f.
  Proof. induction 1; simpl; lra. Qed.

  Lemma sum_filter items test f : sum (filter test items) f == sum items (fun item => indicator (test item) * f item).
  Proof. induction items as [|first rest IH]; simpl; [|destruct (test first); simpl]; lra. Qed.

  Lemma term_le_sum items f item : (forall other, In other items -> 0 <= f other) -> In item items ->
    f item <= sum items f.
  Proof.
    intros nonnegative (before & after & ->)%in_split.
    rewrite sum_app. simpl.
    assert (0 <= sum before f) by auto using sum_nonnegative with datatypes.
    assert (0 <= sum after f) by auto 6 using sum_nonnegative with datatypes.
    lra.
  Qed.

  (** A sum that exceeds another does so in some term. *)
  Lemma sum_lt_term items f g : sum items f < sum items g -> exists item, In item items /\ f item < g item.
  Proof.
    induction items as [|first rest IH]; simpl; intros less; [lra|].
    destruct (Qlt_le_dec (f first) (g first)); [eauto|].
    destruct IH as (item & ? & ?); [lra | eauto].
  Qed.

  (** A sum of non-negative terms grows with its set. *)
  Lemma sum_subset part items f :
    NoDup part -> incl part items -> (forall item, In item items -> 0 <= f item) -> sum part f <= sum items f.
  Proof.
    intros distinct. revert items.
    induction distinct as [|first rest fresh _ IH]; intros items inside nonnegative.
    - now apply sum_nonnegative.
    - destruct (in_split first items) as (before & after & ->); [auto with datatypes|].
      rewrite <- (sum_permutation _ _ f (Permutation_middle before after first)).
      apply Qplus_le_r, IH.
      + intros item in_rest.
        destruct (in_elt_inv _ _ _ _ (inside item (or_intror in_rest))); congruence.
      + intros item [|]%in_app_or; auto with datatypes.
  Qed.
End Sums.

Lemma sum_map {Item Image} (items : list Item) (image : Item -> Image) f :
  sum (map image items) f = sum items (fun item => f (image item)).
Proof. induction items; simpl; congruence. Qed.

Lemma sum_flat_map {Item Part} (items : list Item) (parts : Item -> list Part) f :
  sum (flat_map parts items) f == sum items (fun item => sum (parts item) f).
Proof. induction items; simpl; [|rewrite sum_app]; lra. Qed.

Lemma sum_swap {Row Column} (rows : list Row) (columns : list Column) f :
  sum rows (fun row => sum columns (f row)) == sum columns (fun column => sum rows (fun row => f row column)).
Proof. induction rows; simpl; [rewrite sum_constant | rewrite sum_add]; lra. Qed.

Lemma sum_below_succ count f : sum (below (S count)) f == sum (below count) f + f count.
Proof. rewrite below_succ, sum_app. simpl. lra. Qed.

Lemma sum_below_shift count f : sum (below (S count)) f == f 0%nat + sum (below count) (fun rank => f (S rank)).
Proof. unfold below. simpl. now rewrite <- seq_shift, sum_map. Qed.

Lemma sum_by_index {Item} (items : list Item) default f :
  sum (below (length items)) (fun index => f (nth index items default)) == sum items f.
Proof.
  induction items as [|first rest IH]; [reflexivity|].
  cbn [length].
  rewrite sum_below_shift.
  simpl.
  lra.
Qed.

Lemma sum_single items chosen f :
  NoDup items -> In chosen items -> sum items (fun item => indicator (item =? chosen)%nat * f item) == f chosen.
Proof.
  intros distinct (before & after & ->)%in_split.
  rewrite <- (sum_permutation _ _ _ (Permutation_middle before after chosen)).
  simpl. rewrite Nat.eqb_refl, sum_zero; [simpl; lra|].
  intros item inside.
  destruct (Nat.eqb_spec item chosen) as [->|]; [|simpl; lra].
  now apply NoDup_remove_2 in distinct.
Qed.

(** A sum over a subset, as a sum over the whole set. *)
Lemma sum_members part items f :
  NoDup part -> NoDup items -> incl part items ->
  sum items (fun item => indicator (member item part) * f item) == sum part f.
Proof.
  intros distinct all_distinct inside. rewrite <- sum_filter.
  apply sum_permutation, NoDup_Permutation; auto using NoDup_filter.
  intros item. rewrite filter_In, member_iff. intuition.
Qed.
