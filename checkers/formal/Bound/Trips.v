(** * The sum of the few least lengths of a list *)

From Okverify Require Export Bound.Basics.

Definition nearest (needed : nat) (lengths : list Z) : list Z := firstn needed (sort Z.leb lengths).

Definition completed (needed : nat) (closest : list Z) : option Z :=
  if (length closest =? needed)%nat then Some (sum closest (fun each => each)) else None.

Lemma lengths_ordered lengths : ordered Z.leb (sort Z.leb lengths).
Proof. apply sort_ordered; intros *; rewrite ?Z.leb_gt, !Z.leb_le; lia. Qed.

Lemma trip_among_permuted needed lengths others :
  Permutation lengths others -> trip_among needed lengths = trip_among needed others.
Proof.
  intros same.
  unfold trip_among.
  replace (sort Z.leb others) with (sort Z.leb lengths); auto.
  apply (ordered_unique Z.leb); auto using lengths_ordered; [intros; read_tests; lia|].
  now rewrite <- !sort_permutes.
Qed.

Lemma unreached_among needed lengths : unreached (trip_among needed lengths) = (length lengths <? needed)%nat.
Proof.
  unfold trip_among. rewrite firstn_length, <- (sort_permutes Z.leb lengths).
  destruct (Nat.ltb_spec (length lengths) needed), (Nat.eqb_spec (Nat.min needed (length lengths)) needed); auto; lia.
Qed.

Lemma ordered_firstn count : forall lengths, ordered Z.leb lengths -> ordered Z.leb (firstn count lengths).
Proof.
  induction count as [|count IH]; intros [|first rest]; try now constructor.
  intros [? below]%ordered_cons. apply ordered_cons. split; auto.
  intros item inside.
  apply below.
  rewrite <- (firstn_skipn count rest).
  auto using in_or_app.
Qed.

Lemma trip_among_parts needed lengths far :
  trip_among needed lengths = Some far ->
  exists used unused,
    Permutation lengths (used ++ unused) /\ ordered Z.leb used /\ length used = needed
    /\ far = sum used (fun each => each).
Proof.
  unfold trip_among.
  destruct (Nat.eqb_spec (length (firstn needed (sort Z.leb lengths))) needed); [intros [= <-]|easy].
  exists (firstn needed (sort Z.leb lengths)), (skipn needed (sort Z.leb lengths)).
  rewrite firstn_skipn.
  auto using sort_permutes, ordered_firstn, lengths_ordered.
Qed.

(** What holds of 0, of each length and of sums holds of a trip. *)
Lemma trip_among_closed (property : Z -> Prop) needed lengths far :
  property 0 -> (forall a b, property a -> property b -> property (a + b)) ->
  (forall each, In each lengths -> property each) -> trip_among needed lengths = Some far -> property far.
Proof.
  intros ? ? all (used & unused & same & _ & _ & ->)%trip_among_parts.
  setoid_rewrite same in all.
  clear same.
  induction used; simpl in *; auto.
Qed.

Lemma single_trip_within limit lengths :
  exceeds limit (trip_among 1 lengths) = false <-> exists each, In each lengths /\ each <= limit.
Proof.
  unfold trip_among.
  setoid_rewrite (sort_permutes Z.leb lengths) at 3.
  pose proof (lengths_ordered lengths) as sorted.
  destruct (sort Z.leb lengths) as [|first rest]; simpl; [firstorder easy|].
  apply ordered_cons in sorted as [_ below]. rewrite Z.ltb_ge. split.
  - exists first. split; [auto|lia].
  - intros (each & [<-|?%below] & ?); read_tests; lia.
Qed.

(** ** One more length *)

Lemma firstn_insert extra needed :
  forall sorted, firstn needed (insert Z.leb extra (firstn needed sorted)) = firstn needed (insert Z.leb extra sorted).
Proof.
  induction needed as [|needed IH]; intros [|first rest]; auto.
  cbn [firstn insert].
  destruct (extra <=? first); cbn [firstn]; f_equal; auto.
  change (first :: firstn needed rest) with (firstn (S needed) (first :: rest)).
  rewrite firstn_firstn.
  f_equal.
  lia.
Qed.

Lemma shifted_sum_le needed : forall first rest,
  ordered Z.leb (first :: rest) -> (needed <= length rest)%nat ->
  sum (firstn needed (first :: rest)) (fun each => each) <= sum (firstn needed rest) (fun each => each).
Proof.
  induction needed as [|needed IH]; intros first [|second rest] [sorted below]%ordered_cons enough; simpl in *; try lia.
  specialize (IH second rest sorted).
  specialize (below second (or_introl eq_refl)).
  read_tests.
  lia.
Qed.

Lemma inserted_sum_le extra needed : forall sorted,
  ordered Z.leb sorted -> (needed <= length sorted)%nat ->
  sum (firstn needed (insert Z.leb extra sorted)) (fun each => each) <= sum (firstn needed sorted) (fun each => each).
Proof.
  induction needed as [|needed IH]; intros [|first rest] sorted enough; try (simpl in *; lia).
  pose proof (proj1 (ordered_cons _ _ _) sorted) as [later below].
  cbn [insert].
  destruct (extra <=? first) eqn:order.
  - apply shifted_sum_le; auto. apply ordered_cons. split; auto.
    intros item [<-|?%below]; auto.
    read_tests.
    apply Z.leb_le.
    lia.
  - specialize (IH rest later). simpl in *. lia.
Qed.

Lemma one_more_is_no_farther needed extra lengths :
  no_shorter (trip_among needed lengths) (trip_among needed (extra :: lengths)) = true.
Proof.
  unfold trip_among.
  rewrite !firstn_length, <- (sort_permutes Z.leb (extra :: lengths)).
  pose proof (Permutation_length (sort_permutes Z.leb lengths)) as same.
  rewrite <- same.
  cbn [length].
  destruct (Nat.eqb_spec (Nat.min needed (length lengths)) needed); auto.
  destruct (Nat.eqb_spec (Nat.min needed (S (length lengths))) needed); [|lia].
  apply Z.leb_le, inserted_sum_le; [apply lengths_ordered|lia].
Qed.

(** ** The order of trips *)

Lemma no_shorter_total one other : no_shorter one other = false -> no_shorter other one = true.
Proof. destruct one, other; simpl; auto. rewrite Z.leb_gt, Z.leb_le. lia. Qed.

Lemma no_shorter_transitive a b c : no_shorter a b = true -> no_shorter b c = true -> no_shorter a c = true.
Proof. destruct a, b, c; simpl; try easy. rewrite !Z.leb_le. lia. Qed.

Lemma no_shorter_antisymmetric one other : no_shorter one other = true -> no_shorter other one = true -> one = other.
Proof.
  destruct one, other; simpl; try easy.
  intros.
  read_tests.
  f_equal.
  lia.
Qed.

Definition upward (test : option Z -> bool) : Prop :=
  forall one other, no_shorter one other = true -> test other = true -> test one = true.

Lemma exceeds_upward limit : upward (exceeds limit).
Proof.
  intros [] []; simpl; try easy.
  intros.
  read_tests.
  apply Z.ltb_lt.
  lia.
Qed.

Lemma unreached_upward : upward unreached.
Proof. now intros [] []. Qed.
