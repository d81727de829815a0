(** * Two facts about finite sums: the cheapest items are the best choice, and sums of whole numbers are whole *)

From Okverify Require Export Library.Sums.

Lemma has_maximum {Item} (items : list Item) (value : Item -> Q) :
  items = [] \/ exists best, In best items /\ forall item, In item items -> value item <= value best.
Proof.
  induction items as [|first rest [->|(best & inside & maximal)]]; [now left | right ..].
  - exists first.
    split; [now left|].
    intros item [<-|[]].
    lra.
  - destruct (Qlt_le_dec (value best) (value first)); [exists first | exists best];
      (split; [auto with datatypes|]); intros item [<-|?%maximal]; lra.
Qed.

(** No fractional choice of as many items costs less than the cheapest ones do. *)
Lemma cheapest_are_best {Item} (items : list Item) (chosen : Item -> bool) (cost extent : Item -> Q) :
  (forall item, In item items -> 0 <= cost item /\ 0 <= extent item <= 1) ->
  (forall item other, In item items -> In other items -> chosen item = true -> chosen other = false ->
    cost item <= cost other) ->
  sum items (fun item => indicator (chosen item)) <= sum items extent ->
  sum items (fun item => indicator (chosen item) * cost item) <= sum items (fun item => extent item * cost item).
Proof.
  intros ranges cheapest enough_chosen.
  assert (exists level, 0 <= level /\ forall item, In item items ->
    if chosen item then cost item <= level else level <= cost item)
    as (level & nonnegative & separates).
  { destruct (has_maximum (filter chosen items) cost) as [none|(best & (inside & is_chosen)%filter_In & maximal)].
    - exists 0.
      split; [lra|].
      intros item inside.
      destruct (chosen item) eqn:choice; [|now apply ranges].
      assert (In item (filter chosen items)) as absurd by now apply filter_In.
      now rewrite none in absurd.
    - exists (cost best). split; [now apply ranges|]. intros item ?.
      destruct (chosen item) eqn:choice; [now apply maximal, filter_In | auto]. }
  assert (exchange : sum items (fun item => indicator (chosen item) * cost item + level * extent item)
                  <= sum items (fun item => extent item * cost item + level * indicator (chosen item))).
  { apply sum_le.
    intros item inside.
    specialize (ranges _ inside).
    specialize (separates _ inside).
    destruct (chosen item); simpl; nra. }
  rewrite !sum_add, !sum_scale in exchange. nra.
Qed.

Lemma sum_count {Item} (items : list Item) test :
  sum items (fun item => indicator (test item)) == rational (length (filter test items)).
Proof.
  rewrite <- (Qmult_1_r (rational _)), <- sum_constant, sum_filter.
  apply sum_eq.
  intros.
  lra.
Qed.

(** ** Whole numbers *)

Definition whole (value : Q) : Prop := exists number, value == inject_Z number.

#[export] Instance whole_proper : Morphisms.Proper (Morphisms.respectful Qeq iff) whole.
Proof. intros a b same. unfold whole. now setoid_rewrite same. Qed.

Lemma whole_rational count : whole (rational count).
Proof. now exists (Z.of_nat count). Qed.

Lemma whole_zero : whole 0.
Proof. now exists 0%Z. Qed.

Lemma whole_one : whole 1.
Proof. now exists 1%Z. Qed.

Lemma whole_add a b : whole a -> whole b -> whole (a + b).
Proof. intros (m & ->) (n & ->). exists (m + n)%Z. now rewrite inject_Z_plus. Qed.

Lemma whole_sub a b : whole a -> whole b -> whole (a - b).
Proof.
  intros (m & ->) (n & ->).
  exists (m + - n)%Z.
  now rewrite inject_Z_plus, inject_Z_opp.
Qed.

Lemma sum_is_whole {Item} (items : list Item) f : (forall item, In item items -> whole (f item)) -> whole (sum items f).
Proof. induction items; simpl; auto using whole_zero, whole_add. Qed.

Lemma whole_gap a b : whole a -> whole b -> a < b -> a + 1 <= b.
Proof.
  intros (m & ->) (n & ->).
  unfold Qlt, Qle.
  simpl.
  lia.
Qed.
