(** * Tools for booleans that test a run's records *)

From Coq Require Export String.
From Okverify Require Export Library.Sums.
Export List.

Definition all_below (count : nat) (test : nat -> bool) : bool := forallb test (below count).

Lemma all_below_iff count test : all_below count test = true <-> forall item, (item < count)%nat -> test item = true.
Proof. unfold all_below. rewrite forallb_forall. now setoid_rewrite in_below. Qed.

(** The same function. Extraction keeps its values below [count] in an array, and computes each once. *)
Definition remember {Value : Type} (count : nat) (table : nat -> Value) : nat -> Value := table.

Fixpoint distinct (items : list nat) : bool :=
  match items with
  | [] => true
  | item :: rest => negb (member item rest) && distinct rest
  end.

Lemma distinct_iff items : distinct items = true <-> NoDup items.
Proof.
  induction items as [|item rest IH]; simpl; [split; constructor|].
  rewrite NoDup_cons_iff, <- IH.
  destruct (member_spec item rest); simpl; intuition.
Qed.

(** A checker is a list of named rules. They are tested in order, so each may rely on those before it. *)
Definition rules := list (string * (unit -> bool)).

Definition first_broken (tests : rules) : option string :=
  option_map fst (find (fun rule => negb (snd rule tt)) tests).

Definition accepts (tests : rules) : bool := if first_broken tests then false else true.

Lemma accepts_cons name test tests : accepts ((name, test) :: tests) = true <-> test tt = true /\ accepts tests = true.
Proof. unfold accepts, first_broken. simpl. destruct (test tt); simpl; intuition. Qed.

Lemma accepts_app tests others : accepts (tests ++ others) = true <-> accepts tests = true /\ accepts others = true.
Proof. induction tests as [|[name test] tests IH]; simpl; [|rewrite !accepts_cons]; intuition. Qed.

(** [Decides test claim]: the claim holds if the test is true. The instances find the claim of a test that is built
    from comparisons, connectives and bounded quantifiers: [apply decided in H] turns [H : test = true] into it. *)
Class Decides (test : bool) (claim : Prop) : Prop := decided : test = true -> claim.
#[export] Hint Mode Decides + - : typeclass_instances.

Section Instances.
  Context {test other : bool} {claim other_claim : Prop}.
  Context (first : Decides test claim) (second : Decides other other_claim).

  Lemma decides_and : Decides (test && other) (claim /\ other_claim).
  Proof. intros [? ?]%andb_true_iff. auto. Qed.

  Lemma decides_or : Decides (test || other) (claim \/ other_claim).
  Proof. intros [?|?]%orb_true_iff; auto. Qed.
End Instances.

Lemma decides_all_below count test claim :
  (forall item, Decides (test item) (claim item)) ->
  Decides (all_below count test) (forall item, (item < count)%nat -> claim item).
Proof. intros each all item range. now apply each, (all_below_iff count). Qed.

Lemma decides_forallb {Item} (items : list Item) test claim :
  (forall item, Decides (test item) (claim item)) ->
  Decides (forallb test items) (forall item, In item items -> claim item).
Proof.
  intros each all item inside.
  rewrite forallb_forall in all.
  now apply each, all.
Qed.

Lemma decides_existsb {Item} (items : list Item) test claim :
  (forall item, Decides (test item) (claim item)) ->
  Decides (existsb test items) (exists item, In item items /\ claim item).
Proof. intros each (item & inside & ?%each)%existsb_exists. eauto. Qed.

Lemma decides_not_member item items : Decides (negb (member item items)) (~ In item items).
Proof. now destruct (member_spec item items). Qed.

Lemma decides_different a b : Decides (negb (a =? b)%nat) (a <> b).
Proof. now destruct (Nat.eqb_spec a b). Qed.

Ltac decide_by_shape test :=
  lazymatch test with
  | _ && _ => eapply decides_and
  | _ || _ => eapply decides_or
  | all_below _ _ => eapply decides_all_below; intro
  | forallb _ _ => eapply decides_forallb; intro
  | existsb _ _ => eapply decides_existsb; intro
  | Qle_bool ?a ?b => exact (proj1 (Qle_bool_iff a b))
  | negb (Qle_bool ?b ?a) => exact (proj1 (less_iff a b))
  | Qeq_bool ?a ?b => exact (proj1 (Qeq_bool_iff a b))
  | Nat.leb ?a ?b => exact (proj1 (Nat.leb_le a b))
  | Nat.ltb ?a ?b => exact (proj1 (Nat.ltb_lt a b))
  | Nat.eqb ?a ?b => exact (proj1 (Nat.eqb_eq a b))
  | negb (Nat.eqb _ _) => apply decides_different
  | member ?item ?items => exact (proj1 (member_iff item items))
  | negb (member _ _) => apply decides_not_member
  | distinct ?items => exact (proj1 (distinct_iff items))
  | negb ?inner => exact (proj1 (negb_true_iff inner))
  | _ => exact (fun holds : test = true => holds)
  end.

#[export] Hint Extern 9 (Decides ?test _) => let test := eval cbv beta zeta in test in
  (cbv beta zeta; decide_by_shape test) : typeclass_instances.

Tactic Notation "read" hyp(holds) := cbv beta zeta in holds; eapply decided in holds;
  [cbv beta in holds | typeclasses eauto ..].

(** ** The rules that all problems share *)

Definition metric_test (space : metric) : bool :=
  let places := below (place_count space) in
  all_below (facility_count space) (fun facility => facility_place space facility <? place_count space)%nat
  && all_below (client_count space) (fun client => client_place space client <? place_count space)%nat
  && forallb (fun a =>
       (between space a a =? 0)
       && forallb (fun b =>
            let first_leg := between space a b in
            (first_leg =? between space b a)
            && forallb (fun c => between space a c <=? first_leg + between space b c) places) places) places.

Lemma metric_test_sound space : metric_test space = true -> is_metric space.
Proof.
  unfold metric_test.
  intros holds.
  read holds.
  setoid_rewrite in_below in holds.
  destruct holds as ((? & ?) & table).
  constructor; auto; intros; now apply table.
Qed.

Definition weights_test (count : nat) (weight : nat -> Q) : bool :=
  all_below count (fun rank => (0 <=? weight rank) && ((count <=? S rank)%nat || (weight (S rank) <=? weight rank))).

Lemma weights_test_sound count weight : weights_test count weight = true -> are_weights count weight.
Proof.
  unfold weights_test. intros holds. read holds.
  constructor; intros rank range; destruct (holds rank) as (? & [|]); auto; lia.
Qed.
