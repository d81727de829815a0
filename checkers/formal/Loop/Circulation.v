(** * Fractional values that have whole sums in two partitions can be shifted without changing those sums

    This is why a vertex of the intersection of two matroids is integral. Each value is an edge between its two
    classes, and the shift is a circulation in that graph. *)

From Okverify Require Export Loop.Selection.

Section Graph.
  Context {Node : Type} (same_node : forall a b : Node, {a = b} + {a <> b}) (ground : Node) (y : nat -> Q).

  Definition at_node (node other : Node) : Q := if same_node other node then 1 else 0.

  Definition work (edges : list nat) (head tail : nat -> Node) (potential : Node -> Q) (flow : nat -> Q) : Q :=
    sum edges (fun edge => (potential (head edge) - potential (tail edge)) * flow edge).

  Lemma work_mix edges head tail p q r factor flow :
    (forall node, p node == q node + factor * r node) ->
    work edges head tail p flow == work edges head tail q flow + factor * work edges head tail r flow.
  Proof.
    intros mixed.
    unfold work.
    rewrite <- sum_scale, <- sum_add.
    apply sum_eq.
    intros.
    rewrite !mixed.
    lra.
  Qed.

  Lemma work_extend edge rest head tail p value flow :
    ~ In edge rest ->
    work (edge :: rest) head tail p (fun other => if (other =? edge)%nat then value else flow other)
    == (p (head edge) - p (tail edge)) * value + work rest head tail p flow.
  Proof.
    intros fresh.
    unfold work.
    simpl.
    rewrite Nat.eqb_refl.
    apply Qplus_inj_l, sum_eq.
    intros other inside. now destruct (Nat.eqb_spec other edge) as [->|].
  Qed.

  (** By induction: contract an edge, find a circulation in what is left, and balance it on that edge. *)
  Lemma circulation edges : NoDup edges -> forall head tail,
    edges <> [] ->
    (forall edge, In edge edges -> ~ whole (y edge)) ->
    (forall node, node <> ground -> whole (work edges head tail (at_node node) y)) ->
    exists flow, (exists edge, In edge edges /\ ~ flow edge == 0) /\
      forall potential, potential ground == 0 -> work edges head tail potential flow == 0.
  Proof.
    induction 1 as [|edge rest fresh _ IH]; intros head tail nonempty fractional balanced; [easy|].
    destruct (same_node (head edge) (tail edge)) as [is_loop|no_loop].
    { exists (fun other => if (other =? edge)%nat then 1 else 0). split.
      - exists edge. rewrite Nat.eqb_refl. split; [now left | lra].
      - intros p _.
        rewrite work_extend, is_loop by assumption.
        unfold work.
        rewrite sum_zero; intros; lra. }
    assert (exists gone kept sign, gone <> ground /\ kept <> gone /\ (sign == 1 \/ sign == -1) /\
              forall p : Node -> Q, p (head edge) - p (tail edge) == sign * (p gone - p kept))
      as (gone & kept & sign & not_ground & different & unit_sign & ends).
    { destruct (same_node (head edge) ground);
        [exists (tail edge), (head edge), (-1) | exists (head edge), (tail edge), 1];
        repeat split; try congruence; intros; lra. }
    set (merge := fun node => if same_node node gone then kept else node).
    assert (merged_ends : merge gone = kept /\ merge kept = kept /\ merge ground = ground).
    { unfold merge. repeat destruct same_node; now try congruence. }
    destruct merged_ends as (merge_gone & merge_kept & merge_ground).
    assert (at_gone : at_node gone gone = 1 /\ at_node gone kept = 0).
    { unfold at_node. repeat destruct same_node; now try congruence. }
    destruct at_gone as (gone_is & kept_is_not).
    destruct (IH (fun each => merge (head each)) (fun each => merge (tail each)))
      as (flow & (used & in_rest & nonzero) & closed).
    - intros ->.
      apply (fractional edge); [now left|].
      specialize (balanced gone not_ground).
      unfold work in balanced.
      simpl in balanced.
      rewrite ends, gone_is, kept_is_not in balanced.
      destruct unit_sign as [is_one|is_minus_one].
      + eapply whole_proper; [|exact balanced]. rewrite is_one. lra.
      + eapply whole_proper; [|exact (whole_sub _ _ whole_zero balanced)].
        rewrite is_minus_one.
        lra.
    - auto with datatypes.
    - intros node not_at_ground.
      setoid_replace (work rest (fun each => merge (head each)) (fun each => merge (tail each)) (at_node node) y)
        with (work (edge :: rest) head tail (fun other => at_node node (merge other)) y)
        by (unfold work; simpl; rewrite (ends (fun other => at_node node (merge other))), merge_gone, merge_kept; lra).
      rewrite (work_mix _ _ _ _ (at_node node) (at_node gone) (at_node node kept - at_node node gone)).
      + apply whole_add; [auto|].
        destruct (balanced gone not_ground) as (number & ->).
        unfold at_node. repeat destruct same_node;
          [exists 0%Z | exists number | exists (- number)%Z | exists 0%Z]; rewrite ?inject_Z_opp;
            change (inject_Z 0) with 0; lra.
      + intros other.
        unfold merge.
        unfold at_node at 5.
        destruct (same_node other gone) as [->|]; lra.
    - exists (fun other =>
        if (other =? edge)%nat then - sign * work rest head tail (at_node gone) flow else flow other).
      split.
      + exists used.
        split; [now right|].
        now destruct (Nat.eqb_spec used edge) as [->|].
      + intros p grounded. rewrite work_extend, ends by assumption.
        rewrite (work_mix _ _ _ p (fun other => p (merge other)) (at_node gone) (p gone - p kept)).
        * specialize (closed p grounded). unfold work in *. rewrite closed.
          destruct unit_sign as [-> | ->]; lra.
        * intros other.
          unfold merge, at_node.
          destruct (same_node other gone) as [->|]; lra.
  Qed.
End Graph.

(** A family of sets divides the items into classes, by the sets that they lie in. *)
Definition alike (family : list (nat -> bool)) (item other : nat) : bool :=
  forallb (fun set => eqb (set item) (set other)) family.

Definition has_whole_classes (items : list nat) (y : nat -> Q) (family : list (nat -> bool)) : Prop :=
  forall item set, In item items -> In set family -> set item = true ->
    whole (sum items (fun other => indicator (alike family item other) * y other)).

Section Families.
  Variables (items : list nat) (y : nat -> Q) (family : bool -> list (nat -> bool)).

  (** A class is named by its side and its sets. The items in no set of a side share the node [None]. *)
  Let class (side : bool) (item : nat) : option (bool * list bool) :=
    if existsb (fun set => set item) (family side) then Some (side, map (fun set => set item) (family side)) else None.

  Lemma same_class (a b : option (bool * list bool)) : {a = b} + {a <> b}.
  Proof. repeat decide equality. Qed.

  Lemma class_alike side item other :
    class side item <> None -> alike (family side) item other = true <-> class side other = class side item.
  Proof.
    unfold class, alike.
    intros named.
    rewrite forallb_forall.
    setoid_rewrite eqb_true_iff.
    rewrite <- map_ext_in_iff.
    destruct (existsb (fun set => set item) _) eqn:in_some; [|easy]. split.
    - intros same.
      rewrite same.
      rewrite map_ext_in_iff in same.
      apply existsb_exists in in_some as (set & listed & holds).
      replace (existsb _ _) with true; [easy|].
      symmetry.
      apply existsb_exists.
      exists set.
      now rewrite <- same.
    - destruct (existsb (fun set => set other) _); congruence.
  Qed.

  Theorem shift_within_two_families :
    NoDup items -> items <> [] ->
    (forall item, In item items -> ~ whole (y item)) ->
    (forall side, has_whole_classes items y (family side)) ->
    exists shift, (exists item, In item items /\ ~ shift item == 0) /\
      forall side set, In set (family side) -> sum items (fun item => indicator (set item) * shift item) == 0.
  Proof.
    intros distinct nonempty fractional whole_classes.
    assert (at_class : forall side node, node <> None ->
              whole (sum items (fun item => at_node same_class node (class side item) * y item))).
    { intros side node named.
      destruct (in_dec same_class node (map (class side) items)) as [(item & <- & inside)%in_map_iff|unused].
      - assert (existsb (fun set => set item) (family side) = true) as (set & listed & holds)%existsb_exists
          by (unfold class in named; now destruct existsb).
        eapply whole_proper; [|exact (whole_classes side item set inside listed holds)].
        apply sum_eq.
        intros other _.
        pose proof (class_alike side item other named) as same. unfold at_node.
        destruct same_class, alike; simpl; try lra; intuition discriminate.
      - rewrite sum_zero; [apply whole_zero|].
        intros item inside.
        unfold at_node.
        destruct same_class as [<-|]; [now destruct unused; apply in_map | lra]. }
    destruct (circulation same_class None y items distinct (class true) (class false)) as (shift & nonzero & closed);
      auto.
    { intros node named.
      eapply whole_proper; [|exact (whole_sub _ _ (at_class true node named) (at_class false node named))].
      rewrite <- sum_sub.
      apply sum_eq.
      intros.
      lra. }
    exists shift. split; [assumption|]. intros side set listed.
    destruct (In_nth_error _ _ listed) as (index & placed).
    set (potential := fun node : option (bool * list bool) =>
      match node with Some (own, sets) => indicator (eqb own side && nth index sets false) | None => 0 end).
    assert (values : forall own item, potential (class own item) = indicator (eqb own side && set item)).
    { intros own item.
      unfold class.
      destruct (eqb_spec own side) as [->|other_side].
      - destruct existsb eqn:in_some; simpl.
        + now rewrite eqb_reflx, (nth_error_nth _ _ _ (map_nth_error _ _ _ placed)).
        + destruct (set item) eqn:holds; [|easy].
          rewrite <- not_true_iff_false, existsb_exists in in_some.
          destruct in_some.
          eauto.
      - destruct existsb; simpl; [|easy]. now destruct (eqb_spec own side). }
    specialize (closed potential (Qeq_refl 0)). unfold work in closed.
    rewrite (sum_eq _ _ (fun item => (if side then 1 else -1) * (indicator (set item) * shift item))), sum_scale in
      closed.
    - destruct side; lra.
    - intros item _. rewrite !values. destruct side; simpl; lra.
  Qed.
End Families.
