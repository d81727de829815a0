(** * Sorting, Top-l as a minimum, and ordered costs as sums of Top-l *)

From Coq Require Export Sorted.
From Okverify Require Export Library.Sums.

Section Sorting.
  Context {Item : Type} (precedes : Item -> Item -> bool).

  Lemma insert_permutation item items : Permutation (insert precedes item items) (item :: items).
  Proof.
    induction items as [|first rest IH]; simpl; [easy|].
    destruct (precedes item first); [easy|]. rewrite IH. constructor.
  Qed.

  Lemma sort_permutation items : Permutation (sort precedes items) items.
  Proof.
    induction items; simpl; [easy|].
    rewrite insert_permutation.
    now constructor.
  Qed.

  Lemma sort_length items : length (sort precedes items) = length items.
  Proof. apply Permutation_length, sort_permutation. Qed.

  Lemma in_sort item items : In item (sort precedes items) <-> In item items.
  Proof. now rewrite sort_permutation. Qed.

  Lemma sort_sorted (order : Item -> Item -> Prop) items :
    (forall a b c, order a b -> order b c -> order a c) ->
    (forall a b, if precedes a b then order a b else order b a) ->
    StronglySorted order (sort precedes items).
  Proof.
    intros transitive decides. apply Sorted_StronglySorted; [exact transitive|].
    induction items as [|item items IH]; simpl; [constructor|].
    induction IH as [|first rest sorted IH head]; simpl; [auto|].
    pose proof (decides item first).
    destruct (precedes item first); constructor; auto.
    destruct head as [|second]; simpl; [|destruct (precedes item second)]; auto.
  Qed.
End Sorting.

Lemma sorted_nth {Item} (order : Item -> Item -> Prop) items default earlier later :
  StronglySorted order items -> (earlier < later < length items)%nat ->
  order (nth earlier items default) (nth later items default).
Proof.
  intros sorted. revert earlier later.
  induction sorted as [|first rest _ IH head]; intros [|earlier] [|later]; simpl; intros range; try lia.
  - rewrite Forall_forall in head. apply head, nth_In. lia.
  - apply IH. lia.
Qed.

Lemma descending_sorted values : StronglySorted (fun a b => b <= a) (descending values).
Proof. apply sort_sorted; intros; cases; lra. Qed.

(** ** Ranks *)

Lemma largest_in costs rank : (rank < length costs)%nat -> In (largest costs rank) costs.
Proof. intros range. eapply in_sort, nth_In. now rewrite sort_length. Qed.

Lemma largest_beyond costs rank : (length costs <= rank)%nat -> largest costs rank = 0.
Proof.
  intros range.
  apply nth_overflow.
  unfold descending.
  now rewrite sort_length.
Qed.

Lemma largest_nonnegative costs rank : (forall cost, In cost costs -> 0 <= cost) -> 0 <= largest costs rank.
Proof.
  intros nonnegative. destruct (Nat.lt_ge_cases rank (length costs)).
  - auto using largest_in.
  - now rewrite largest_beyond.
Qed.

Lemma largest_falls costs earlier later :
  (earlier <= later < length costs)%nat -> largest costs later <= largest costs earlier.
Proof.
  intros range. destruct (Nat.eq_dec earlier later) as [->|]; [lra|].
  apply (sorted_nth _ _ _ _ _ (descending_sorted costs)).
  unfold descending. rewrite sort_length. lia.
Qed.

Lemma sum_by_rank costs f : sum (below (length costs)) (fun rank => f (largest costs rank)) == sum costs f.
Proof.
  rewrite <- (sort_length (fun a b => b <=? a)). unfold largest, descending.
  rewrite sum_by_index. apply sum_permutation, sort_permutation.
Qed.

Lemma sum_prefix count total f :
  (count <= total)%nat -> sum (below total) (fun rank => indicator (rank <? count)%nat * f rank) == sum (below count) f.
Proof.
  induction 1 as [|total range IH].
  - apply sum_eq.
    intros rank ->%in_below%Nat.ltb_lt.
    simpl.
    lra.
  - rewrite sum_below_succ, IH.
    apply Nat.ltb_ge in range as ->.
    simpl.
    lra.
Qed.

(** ** Top-l is the least value of l t + the sum of (c - t)+ *)

Definition top_bound (count : nat) (costs : list Q) (level : Q) : Q :=
  rational count * level + sum costs (fun cost => positive_part (cost - level)).

Lemma top_bound_gap count costs level :
  (count <= length costs)%nat ->
  top_bound count costs level - top count costs ==
  sum (below (length costs)) (fun rank =>
    positive_part (largest costs rank - level) - indicator (rank <? count)%nat * (largest costs rank - level)).
Proof.
  intros range. unfold top_bound, top.
  rewrite sum_sub, sum_prefix, sum_sub, sum_constant, below_length by assumption.
  rewrite (sum_by_rank costs (fun cost => positive_part (cost - level))). lra.
Qed.

Lemma top_le_bound count costs level : (count <= length costs)%nat -> top count costs <= top_bound count costs level.
Proof.
  intros range.
  enough (0 <= top_bound count costs level - top count costs) by lra.
  rewrite top_bound_gap by assumption. apply sum_nonnegative.
  intros rank _. destruct (rank <? count)%nat; cases; lra.
Qed.

Lemma top_eq_bound count costs :
  (count <= length costs)%nat -> top count costs == top_bound count costs (largest costs (pred count)).
Proof.
  intros range.
  enough (top_bound count costs (largest costs (pred count)) - top count costs == 0) by lra.
  rewrite top_bound_gap by assumption. apply sum_zero.
  intros rank inside%in_below. destruct (Nat.ltb_spec rank count).
  - pose proof (largest_falls costs rank (pred count) ltac:(lia)). cases; lra.
  - pose proof (largest_falls costs (pred count) rank ltac:(lia)). cases; lra.
Qed.

(** ** Summation by parts *)

(** w_l - w_(l+1), at the rank l - 1, where the weight after the last is 0. *)
Definition drop (count : nat) (weight : nat -> Q) (rank : nat) : Q :=
  weight rank - (if (S rank <? count)%nat then weight (S rank) else 0).

Lemma drop_nonnegative count weight rank : are_weights count weight -> (rank < count)%nat ->
  0 <= drop count weight rank.
Proof.
  intros [nonnegative fall] range.
  unfold drop.
  specialize (nonnegative rank range).
  destruct (Nat.ltb_spec (S rank) count) as [inner%fall|]; lra.
Qed.

Lemma sum_by_parts count weight value :
  sum (below count) (fun rank => weight rank * value rank) ==
  sum (below count) (fun rank => drop count weight rank * sum (below (S rank)) value).
Proof.
  assert (partial : forall length, sum (below (S length)) (fun rank => weight rank * value rank) ==
    sum (below length) (fun rank => (weight rank - weight (S rank)) * sum (below (S rank)) value)
    + weight length * sum (below (S length)) value).
  { induction length as [|length IH]; [simpl; lra|].
    rewrite sum_below_succ, IH, (sum_below_succ (S length)), (sum_below_succ length (fun _ => _ * _)).
    lra. }
  destruct count as [|last]; [reflexivity|].
  rewrite partial, (sum_below_succ last (fun _ => _ * _)). apply Qplus_comp.
  - apply sum_eq. intros rank inside%in_below. unfold drop.
    destruct (Nat.ltb_spec (S rank) (S last)); [lra | lia].
  - unfold drop. rewrite Nat.ltb_irrefl. lra.
Qed.

Lemma ordered_cost_by_rank weight costs :
  ordered_cost weight costs = sum (below (length costs)) (fun rank => weight rank * largest costs rank).
Proof. reflexivity. Qed.

Lemma ordered_cost_by_tops weight costs :
  ordered_cost weight costs == sum (below (length costs)) (fun rank =>
    drop (length costs) weight rank * top (S rank) costs).
Proof. apply (sum_by_parts _ weight (largest costs)). Qed.

(** Top-l and ordered costs grow with each cost. *)
Lemma top_monotone {Item} (items : list Item) count f g :
  (count <= length items)%nat -> (forall item, In item items -> f item <= g item) ->
  top count (map f items) <= top count (map g items).
Proof.
  intros range termwise.
  rewrite (top_eq_bound count (map g items)) by now rewrite map_length.
  eapply Qle_trans; [apply top_le_bound; now rewrite map_length|].
  apply Qplus_le_r.
  rewrite !sum_map.
  apply sum_le.
  intros item ?%termwise.
  cases; lra.
Qed.
