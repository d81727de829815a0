(** * The intercept of some slopes: how far below Phi they must be moved to stay below it

    The slopes on so many people add up to the most if the steepest per person go first. Along one client that sum is
    linear, and Phi is concave on each side of the allowance. So the difference is least at an end, or at the
    allowance. *)

From Coq Require Import Orders Mergesort.
From Okverify Require Export Bound.Phi.

(** An item is a client's slope and its people. *)
Module SteepestFirst <: TotalLeBool.
  Definition t : Type := Z * Z.
  Definition leb (one other : t) := fst other * snd one <=? fst one * snd other.
  Lemma leb_total one other : leb one other = true \/ leb other one = true.
  Proof. unfold leb. rewrite !Z.leb_le. lia. Qed.
End SteepestFirst.
Module Items := Sort SteepestFirst.

Lemma steepest_first first rest :
  Sorted (fun one other => is_true (SteepestFirst.leb one other)) (first :: rest) ->
  (forall item, In item (first :: rest) -> 0 < snd item) ->
  forall item, In item rest -> fst item * snd first <= fst first * snd item.
Proof.
  revert first.
  induction rest as [|second rest IH]; [easy|].
  intros first [sorted order%HdRel_inv%Z.leb_le]%Sorted_inv positive.
  intros item [<-|later]; auto.
  specialize (IH second sorted (fun item inside => positive item (or_intror inside)) item later).
  assert (0 < snd first /\ 0 < snd second /\ 0 < snd item) as (? & ? & ?)
    by (repeat split; apply positive; simpl; auto).
  apply (Z.mul_le_mono_pos_r _ _ (snd second)); auto.
  transitivity (fst second * snd first * snd item); nia.
Qed.

(** Phi counts [numerator / denominator] times on the scale of a step. *)
Record factor := { numerator : Z; denominator : Z }.

Section Intercepts.
  Variables (given : study) (weigh : Z -> Z) (scale : factor).

  (** Phi less the slopes, rounded down, at [count] people. The item begins at [start], where the slopes sum to
      [before]. *)
  Definition difference (slope people start before count : Z) : Z :=
    (numerator scale * weigh count * people - denominator scale * slope * (count - start))
    / (denominator scale * people) - before.

  Fixpoint differences (fewest most start before : Z) (items : list (Z * Z)) : list Z :=
    match items with
    | [] => []
    | (slope, people) :: rest =>
      let later := differences fewest most (start + people) (before + slope) rest in
      let low := Z.max fewest start in
      let high := Z.min most (start + people) in
      if high <? low then later else
      let ends := difference slope people start before low :: difference slope people start before high :: later in
      if (low <? allowance given) && (allowance given <? high)
      then difference slope people start before (allowance given) :: ends
      else ends
    end.

  (** One more item, without slope, stands for everyone else. *)
  Definition items_of (slopes : nat -> Z) : list (Z * Z) :=
    (0, total given + 1)
    :: map (fun client => (slopes client, demand given client))
         (filter (fun client => 0 <? slopes client) (active given)).

  Definition intercept (slopes : nat -> Z) (range : Z * Z) : Z :=
    least (differences (fst range) (snd range) 0 0 (Items.sort (items_of slopes))).

  Hypotheses (is_valid : valid given) (weigh_is_phi : forall count, weigh count = phi given count).
  Hypotheses (numerator_nonneg : 0 <= numerator scale) (denominator_positive : 0 < denominator scale).

  Lemma least_at_an_end slope people start before low count high carried :
    0 < people -> low <= count <= high -> high <= allowance given \/ allowance given <= low ->
    people * carried <= people * before + slope * (count - start) ->
    let good each :=
      denominator scale * (difference slope people start before each + carried) <= numerator scale * phi given count in
    good low \/ good high.
  Proof.
    intros positive range side few.
    destruct (phi_supported given is_valid low count high range side) as (tangent & at_low & at_high).
    set (rise := numerator scale * tangent * people - denominator scale * slope).
    enough (good : forall each, phi given each <= phi given count + tangent * (each - count) ->
      rise * (each - count) <= 0 ->
      denominator scale * (difference slope people start before each + carried) <= numerator scale * phi given count).
    { destruct (Z.le_ge_cases 0 rise); [left|right]; apply good; try lia; clear - range H; nia. }
    intros each supported downhill.
    unfold difference, rise in *.
    rewrite weigh_is_phi.
    set (above := _ - _ * (each - start)).
    pose proof (Z.mul_div_le above (denominator scale * people) ltac:(now apply Z.mul_pos_pos)) as rounded.
    apply (Z.mul_le_mono_nonneg_l _ _ (numerator scale * people)) in supported; [|apply Z.mul_nonneg_nonneg; lia].
    apply (Z.mul_le_mono_nonneg_l _ _ (denominator scale)) in few; [|lia].
    apply (Z.mul_le_mono_pos_l _ _ people positive).
    set (quotient := above / _) in *.
    clearbody quotient.
    unfold above in rounded.
    lia.
  Qed.

  (** [count] people carry the slopes [carried]. At the rate of any item, they carry at most that rate and all surpluses
      over it. *)
  Lemma some_difference_is_small fewest most count carried items :
    Sorted (fun one other => is_true (SteepestFirst.leb one other)) items ->
    (forall item, In item items -> 0 < snd item) -> fewest <= count <= most ->
    forall start before,
      start <= count < start + sum items snd ->
      (forall rate,
         In rate items ->
         snd rate * carried
         <= snd rate * before + fst rate * (count - start)
            + sum items (fun item => positive_part (fst item * snd rate - fst rate * snd item))) ->
      exists found,
        In found (differences fewest most start before items)
        /\ denominator scale * (found + carried) <= numerator scale * phi given count.
  Proof.
    induction items as [|[slope people] rest IH]; intros sorted positive range start before reached at_rate;
      [simpl in reached; lia|].
    pose proof (steepest_first _ _ sorted positive) as steepest.
    cbn [differences sum fst snd] in *.
    unfold positive_part in *.
    destruct (Z.lt_ge_cases count (start + people)) as [here|further].
    - clear IH.
      specialize (at_rate _ (in_eq _ _)).
      specialize (positive _ (in_eq _ _)).
      cbn [fst snd] in *.
      rewrite sum_zero, Z.sub_diag in at_rate by (intros item ?%steepest; lia).
      rewrite !Z.add_0_r in at_rate.
      set (low := Z.max fewest start).
      set (high := Z.min most (start + people)).
      assert (low <= count <= high) by lia.
      clearbody low high.
      clear steepest reached range.
      pose proof (fun from to between side =>
        least_at_an_end slope people start before from count to carried positive between side at_rate) as ends.
      clear at_rate.
      destruct (Z.ltb_spec high low); [lia|].
      destruct (_ && _) eqn:straddles.
      + read_tests. destruct (Z.le_ge_cases count (allowance given));
          [destruct (ends low (allowance given))|destruct (ends (allowance given) high)]; try lia; eexists;
            (split; [|eassumption]); simpl; auto.
      + rewrite andb_false_iff, !Z.ltb_ge in straddles.
        destruct (ends low high); try lia; eexists; (split; [|eassumption]); simpl; auto.
    - destruct (IH (proj1 (Sorted_inv sorted))) with (start := start + people) (before := before + slope)
        as (found & ? & ?); auto using in_cons.
      + lia.
      + intros rate later.
        specialize (at_rate rate (or_intror later)).
        specialize (steepest rate later).
        lia.
      + exists found.
        split; auto.
        destruct (_ <? _); [|destruct (_ && _)]; simpl; auto.
  Qed.

  Theorem intercept_holds slopes range test plan :
    fst range <= people_who given test plan <= snd range ->
    denominator scale *
      (intercept slopes range + sum (active given) (fun client => slopes client * flag (test (paid given plan client))))
    <= numerator scale * phi given (people_who given test plan).
  Proof.
    intros in_range.
    set (carried := sum _ _).
    pose proof (people_who_range given test plan).
    assert (signs : forall item, In item (Items.sort (items_of slopes)) -> 0 <= fst item /\ 0 < snd item).
    { intros item.
      rewrite <- Items.Permuted_sort.
      intros [<-|(client & <- & [?%in_active ?]%filter_In)%in_map_iff]; read_tests; simpl; lia. }
    destruct (some_difference_is_small (fst range) (snd range) (people_who given test plan) carried
      (Items.sort (items_of slopes)))
      with (start := 0) (before := 0) as (found & lower%least_le & small); auto using Items.Sorted_sort.
    - now intros item []%signs.
    - split; [lia|].
      apply (Z.lt_le_trans _ (snd (0, total given + 1))); [simpl; lia|].
      apply term_le_sum; [intros item []%signs; lia|].
      rewrite <- Items.Permuted_sort. apply in_eq.
    - intros rate []%signs.
      rewrite <- (sum_permuted _ _ _ (Items.Permuted_sort _)).
      cbn [items_of sum].
      rewrite sum_map, sum_filter.
      unfold carried, people_who, positive_part.
      rewrite Z.max_l, Z.mul_0_r, Z.sub_0_r, !Z.add_0_l, <- !sum_scale, <- sum_add by (simpl; nia).
      apply sum_le.
      intros client [_ ?]%in_active.
      cbn [fst snd].
      compare_all; destruct (test _); cbn [flag]; nia.
    - rewrite <- small.
      apply Z.mul_le_mono_nonneg_l; [lia|].
      now apply Z.add_le_mono_r.
  Qed.
End Intercepts.
