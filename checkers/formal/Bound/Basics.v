(** * Sums, tables, sorted lists and verdicts *)

From Coq Require Export String QArith Qround Qminmax Lqa ZArith Lia List Bool Permutation Sorted.
From Okverify Require Export SpecBound.
Export ListNotations.
#[global] Open Scope Z_scope.

Definition positive_part (value : Z) : Z := Z.max 0 value.
Definition size {Item} (items : list Item) : Z := Z.of_nat (length items).
Notation flag := Z.b2z.

(** Turns the tests among the hypotheses into what they say. *)
Ltac read_tests :=
  repeat match goal with
  | holds : _ && _ = true |- _ => apply andb_true_iff in holds as [? ?]
  | holds : negb _ = true |- _ => apply negb_true_iff in holds
  | holds : (_ <=? _) = true |- _ => apply Z.leb_le in holds
  | holds : (_ <? _) = true |- _ => apply Z.ltb_lt in holds
  | holds : (_ =? _) = true |- _ => apply Z.eqb_eq in holds
  | holds : (_ <=? _)%nat = true |- _ => apply Nat.leb_le in holds
  | holds : (_ <? _)%nat = true |- _ => apply Nat.ltb_lt in holds
  | holds : (_ =? _)%nat = true |- _ => apply Nat.eqb_eq in holds
  | holds : Qle_bool _ _ = true |- _ => apply Qle_bool_iff in holds
  | holds : Qeq_bool _ _ = true |- _ => apply Qeq_bool_iff in holds
  | holds : forallb _ _ = true |- _ => rewrite forallb_forall in holds
  end.

(** Splits on each comparison of integers in the goal. *)
Ltac compare_all :=
  repeat match goal with
  | |- context [?a <=? ?b] => destruct (Z.leb_spec a b)
  | |- context [?a <? ?b] => destruct (Z.ltb_spec a b)
  | |- context [?a =? ?b] => destruct (Z.eqb_spec a b)
  end.

(** Inequalities may be rewritten inside a sum of two. *)
#[export] Instance add_rises : Morphisms.Proper (Z.le ==> Z.le ==> Z.le) Z.add.
Proof. intros ? ? ? ? ? ?. lia. Qed.

(** ** Sums *)

Section Sums.
  Context {Item : Type}.
  Implicit Types (items : list Item) (term other : Item -> Z).

  Lemma sum_le items term other :
    (forall item, In item items -> term item <= other item) -> sum items term <= sum items other.
  Proof. induction items; simpl; intros each; [lia|]. apply Z.add_le_mono; auto. Qed.

  Lemma sum_ext items term other :
    (forall item, In item items -> term item = other item) -> sum items term = sum items other.
  Proof. induction items; simpl; intros each; f_equal; auto. Qed.

  Lemma sum_add items term other : sum items (fun item => term item + other item) = sum items term + sum items other.
  Proof. induction items; simpl; lia. Qed.

  Lemma sum_sub items term other : sum items (fun item => term item - other item) = sum items term - sum items other.
  Proof. induction items; simpl; lia. Qed.

  Lemma sum_scale items factor term : sum items (fun item => factor * term item) = factor * sum items term.
  Proof. induction items; simpl; lia. Qed.

  Lemma sum_constant items value : sum items (fun _ => value) = size items * value.
  Proof. unfold size. induction items; cbn [sum length]; lia. Qed.

  Lemma sum_zero items term : (forall item, In item items -> term item = 0) -> sum items term = 0.
  Proof. intros each. rewrite (sum_ext _ _ _ each), sum_constant. lia. Qed.

  Lemma sum_nonneg items term : (forall item, In item items -> 0 <= term item) -> 0 <= sum items term.
  Proof.
    intros each.
    rewrite <- (sum_zero items (fun _ => 0)) at 1 by auto.
    now apply sum_le.
  Qed.

  Lemma sum_app items more term : sum (items ++ more) term = sum items term + sum more term.
  Proof. induction items; simpl; lia. Qed.

  Lemma sum_permuted items others term : Permutation items others -> sum items term = sum others term.
  Proof. induction 1; simpl; lia. Qed.

  Lemma sum_filter items test term :
    sum (filter test items) term = sum items (fun item => if test item then term item else 0).
  Proof. induction items as [|item]; simpl; [|destruct (test item); simpl]; lia. Qed.

  Lemma term_le_sum items term item :
    (forall item, In item items -> 0 <= term item) -> In item items -> term item <= sum items term.
  Proof.
    induction items as [|first rest IH]; simpl; [tauto|].
    intros each [->|inside].
    - assert (0 <= sum rest term) by auto using sum_nonneg. lia.
    - assert (0 <= term first) by auto.
      assert (term item <= sum rest term) by auto.
      lia.
  Qed.

  Lemma how_many_sum items test : how_many test items = sum items (fun item => flag (test item)).
  Proof.
    unfold how_many.
    induction items as [|item]; cbn [filter sum]; [|destruct (test item)]; cbn [length flag]; lia.
  Qed.

  Lemma rational_sum_app items more (term : Item -> Q) :
    (rational_sum (items ++ more) term == rational_sum items term + rational_sum more term)%Q.
  Proof. induction items; simpl; lra. Qed.

  Lemma rational_sum_permuted items others (term : Item -> Q) :
    Permutation items others -> (rational_sum items term == rational_sum others term)%Q.
  Proof. induction 1; simpl; lra. Qed.

  Lemma rational_sum_nonneg items (term : Item -> Q) :
    (forall item, In item items -> 0 <= term item)%Q -> (0 <= rational_sum items term)%Q.
  Proof.
    induction items as [|first rest IH]; simpl; intros each; [lra|].
    assert (0 <= term first)%Q by auto.
    assert (0 <= rational_sum rest term)%Q by auto.
    lra.
  Qed.

  Lemma NoDup_app_iff items more :
    NoDup (items ++ more) <-> NoDup items /\ NoDup more /\ forall item, In item items -> ~ In item more.
  Proof.
    induction items as [|first rest IH]; simpl; [intuition constructor|].
    rewrite !NoDup_cons_iff, IH, in_app_iff. intuition (subst; eauto).
  Qed.
End Sums.

Lemma sum_map {A B} (change : A -> B) items term :
  sum (map change items) term = sum items (fun item => term (change item)).
Proof. induction items; simpl; lia. Qed.

Lemma sum_flat_map {A B} (parts : A -> list B) items term :
  sum (flat_map parts items) term = sum items (fun item => sum (parts item) term).
Proof. induction items; simpl; rewrite ?sum_app; lia. Qed.

Lemma sum_swap {A B} (rows : list A) (columns : list B) term :
  sum rows (fun row => sum columns (term row)) = sum columns (fun column => sum rows (fun row => term row column)).
Proof. induction rows; simpl; [now rewrite sum_zero|]. rewrite sum_add. lia. Qed.

Lemma sum_pick items chosen term :
  NoDup items -> In chosen items -> sum items (fun item => if (item =? chosen)%nat then term item else 0) = term chosen.
Proof.
  induction 1 as [|first rest fresh _ IH]; simpl; [tauto|].
  destruct (Nat.eqb_spec first chosen) as [->|].
  - intros _.
    rewrite sum_zero; [lia|].
    intros item inside.
    destruct (Nat.eqb_spec item chosen); congruence.
  - intros [|]; [easy|auto].
Qed.

(** ** Least and greatest. Both are 0 for an empty list. *)

Definition least (values : list Z) : Z := match values with [] => 0 | first :: rest => fold_right Z.min first rest end.
Definition greatest (values : list Z) : Z :=
  match values with
  | [] => 0
  | first :: rest => fold_right Z.max first rest
  end.

Lemma least_le values value : In value values -> least values <= value.
Proof. destruct values as [|first rest]; [easy|]. induction rest; simpl in *; intuition lia. Qed.

Lemma le_greatest values value : In value values -> value <= greatest values.
Proof. destruct values as [|first rest]; [easy|]. induction rest; simpl in *; intuition lia. Qed.

Lemma greatest_nonneg values : (forall value, In value values -> 0 <= value) -> 0 <= greatest values.
Proof.
  destruct values as [|first rest]; [easy|].
  intros each.
  transitivity first; auto using le_greatest, in_eq.
Qed.

(** ** Sets of sites *)

Fixpoint choose (all : Z) (some : nat) : Z :=
  match some with O => 1 | S fewer => choose all fewer * (all - Z.of_nat fewer) / Z.of_nat some end.

Fixpoint among (items : list nat) (item : nat) : bool :=
  match items with [] => false | first :: rest => (item =? first)%nat || among rest item end.

Lemma among_iff items item : among items item = true <-> In item items.
Proof. induction items; simpl; [easy|]. rewrite orb_true_iff, Nat.eqb_eq. intuition. Qed.

Lemma among_spec items item : reflect (In item items) (among items item).
Proof. apply iff_reflect. symmetry. apply among_iff. Qed.

Fixpoint all_distinct (items : list nat) : bool :=
  match items with [] => true | first :: rest => negb (among rest first) && all_distinct rest end.

Lemma all_distinct_sound items : all_distinct items = true -> NoDup items.
Proof.
  induction items as [|first rest]; simpl; constructor; read_tests; auto.
  now destruct (among_spec rest first).
Qed.

(** A set between [opened] and [opened ++ free] is [opened] and its own part of [free]. *)
Lemma parts_of plan opened free :
  NoDup plan -> NoDup (opened ++ free) -> incl opened plan -> incl plan (opened ++ free) ->
  Permutation plan (opened ++ filter (among plan) free).
Proof.
  intros distinct (? & ? & apart)%NoDup_app_iff lower upper.
  apply NoDup_Permutation; auto.
  - apply NoDup_app_iff.
    repeat split; auto using NoDup_filter.
    intros site ?%apart (? & _)%filter_In.
    auto.
  - intros site.
    specialize (upper site).
    rewrite in_app_iff in *.
    rewrite filter_In, among_iff.
    intuition.
Qed.

(** ** Tables

    In the proofs these are plain functions. Extraction keeps their values below [count] in arrays. *)

Record table (Value : Type) := { lookup : nat -> Value }.
Arguments lookup {Value}.

Definition tabulated {Value} (count : nat) (value : nat -> Value) : table Value := {| lookup := value |}.

Definition grouped {Value} (count : nat) (entries : list (nat * Value)) : table (list Value) :=
  {| lookup key := map snd (filter (fun entry => fst entry =? key)%nat entries) |}.

Lemma sum_grouped {Value} count (entries : list (nat * Value)) key term :
  sum (lookup (grouped count entries) key) term
  = sum entries (fun entry => if (fst entry =? key)%nat then term (snd entry) else 0).
Proof. simpl. now rewrite sum_map, sum_filter. Qed.

(** ** Sorting *)

Section Sorting.
  Context {Item : Type} (before : Item -> Item -> bool).
  Definition ordered := StronglySorted (fun one other => before one other = true).

  Lemma insert_permutes item items : Permutation (item :: items) (insert before item items).
  Proof.
    induction items as [|first rest IH]; simpl; [|destruct (before item first)]; auto.
    now rewrite perm_swap, IH.
  Qed.

  Lemma sort_permutes items : Permutation items (sort before items).
  Proof. induction items; simpl; auto. rewrite <- insert_permutes. auto. Qed.

  Lemma ordered_cons first rest :
    ordered (first :: rest) <-> ordered rest /\ forall item, In item rest -> before first item = true.
  Proof. rewrite <- Forall_forall. split; [apply StronglySorted_inv|now constructor]. Qed.

  Hypothesis total : forall one other, before one other = false -> before other one = true.
  Hypothesis transitive : forall a b c, before a b = true -> before b c = true -> before a c = true.
  Hypothesis antisymmetric : forall one other, before one other = true -> before other one = true -> one = other.

  Lemma sort_ordered items : ordered (sort before items).
  Proof.
    induction items as [|item items sorted]; simpl; [constructor|].
    induction (sort before items) as [|first rest IH]; simpl; [repeat constructor|].
    pose proof (proj1 (ordered_cons _ _) sorted) as [? ?].
    destruct (before item first) eqn:order; apply ordered_cons; split; auto.
    - intros other [<-|]; eauto.
    - intros other. rewrite <- insert_permutes. intros [<-|]; auto.
  Qed.

  Lemma ordered_unique items :
    forall others, ordered items -> ordered others -> Permutation items others -> items = others.
  Proof.
    induction items as [|first rest IH]; intros others; [now intros _ _ ->%Permutation_nil|].
    destruct others as [|other others]; [now intros _ _ ?%Permutation_sym%Permutation_nil|].
    intros [? ?]%ordered_cons [? ?]%ordered_cons same.
    assert (first = other) as ->.
    { destruct (Permutation_in first same), (Permutation_in other (Permutation_sym same)); auto using in_eq. }
    f_equal. eauto using Permutation_cons_inv.
  Qed.

  Lemma sort_is items sorted : ordered sorted -> Permutation items sorted -> sort before items = sorted.
  Proof.
    intros.
    apply ordered_unique; auto using sort_ordered.
    now rewrite <- sort_permutes.
  Qed.
End Sorting.

(** ** Lower bounds. [None] is the bound of a set without plans. *)

Definition bounds (bound : option Q) (value : Q) : Prop :=
  match bound with None => False | Some low => (low <= value)%Q end.

Definition weaker (one other : option Q) : option Q :=
  match one, other with Some a, Some b => Some (Qmin a b) | None, _ => other | _, None => one end.

Definition stronger (one other : option Q) : option Q :=
  match one, other with Some a, Some b => Some (Qmax a b) | _, _ => None end.

Definition same_bound (one other : option Q) : bool :=
  match one, other with Some a, Some b => Qeq_bool a b | None, None => true | _, _ => false end.

Lemma weaker_bounds one other value : bounds one value \/ bounds other value -> bounds (weaker one other) value.
Proof. destruct one, other; simpl; try tauto. apply Q.min_le_iff. Qed.

Lemma stronger_bounds one other value : bounds one value -> bounds other value -> bounds (stronger one other) value.
Proof. destruct one, other; simpl; try tauto. apply Q.max_lub. Qed.

Lemma bounds_le bound value higher : bounds bound value -> (value <= higher)%Q -> bounds bound higher.
Proof. destruct bound; simpl; [lra|easy]. Qed.

Definition above_zero (value : Q) : bool := negb (Qle_bool value 0).

Lemma above_zero_iff value : above_zero value = true <-> (0 < value)%Q.
Proof.
  unfold above_zero.
  rewrite negb_true_iff, <- not_true_iff_false, Qle_bool_iff.
  lra.
Qed.

(** ** Verdicts *)

Inductive verdict (Result : Type) := Fine (result : Result) | Broken (rule : string).
Arguments Fine {Result}.
Arguments Broken {Result}.

Notation "'require' test 'as' rule ; rest" := (if test then rest else Broken rule%string)
  (at level 200, test at level 99, rule at level 0, rest at level 200, only parsing).

(** From [passed : (require test as rule; rest) = Fine _], learns that the test holds and goes on with the rest. *)
Tactic Notation "pass" hyp(passed) "as" ident(name) :=
  lazymatch type of passed with
  | (if ?test then _ else _) = _ => destruct test eqn:name; [|discriminate passed]
  end.
