(** * Weak duality: recorded prices prove that the point of the relaxation is optimal *)

From Okverify Require Export FaultTolerant.Sparsification.

Record prices := {
  truncation_price : nat -> Q;  (* by position: the dual of the row on truncated distances *)
  service_price : nat -> Q;     (* by client: the total dual of the rows that count its cost *)
  demand_price : nat -> Q;      (* by client: the dual of its requirement *)
}.

Lemma sort_map {Item} (key : Item -> Q) items :
  descending (map key items) = map key (sort (fun one other => key other <=? key one) items).
Proof.
  induction items as [|item items IH]; [easy|].
  simpl.
  fold (descending (map key items)).
  rewrite IH.
  clear IH. induction (sort _ items) as [|first rest IH]; simpl; [easy|].
  destruct (key first <=? key item); simpl; congruence.
Qed.

(** Any l items sum to at most Top-l. *)
Lemma prefix_le_top order count prefix f :
  Permutation order (below count) -> (prefix <= count)%nat ->
  sum (below prefix) (fun rank => f (nth rank order 0%nat)) <= top prefix (map f (below count)).
Proof.
  intros shuffled range.
  rewrite top_eq_bound by now rewrite map_length, below_length.
  generalize (largest (map f (below count)) (pred prefix)) as level.
  intros level.
  unfold top_bound.
  rewrite sum_map, <- (sum_permutation _ _ _ shuffled), <- (sum_by_index order 0%nat).
  rewrite (Permutation_length shuffled), below_length.
  enough (excess : sum (below prefix) (fun rank => f (nth rank order 0%nat) - level)
                   <= sum (below count) (fun rank => positive_part (f (nth rank order 0%nat) - level))).
  { rewrite sum_sub, sum_constant, below_length in excess. lra. }
  rewrite <- (sum_prefix prefix count) by assumption.
  apply sum_le.
  intros rank _.
  destruct (rank <? prefix)%nat; cases; lra.
Qed.

Section Duality.
  Context {problem : instance} {lawful : valid problem} (terms : list term) (duals : prices).

  (** What the truncated row leaves of a term's step buys that much of Top-l. *)
  Definition left_over (each : term) : Q := step each - truncation_price duals (position each).
  Definition bought_weight (rank : nat) : Q :=
    sum terms (fun each => left_over each * indicator (rank <? position each)%nat).

  Record affordable : Prop := {
    term_prices : forall each, In each terms ->
      (position each <= n)%nat /\ 0 <= truncation_price duals (position each) <= step each;
    service_prices : forall rank, (rank < n)%nat ->
      top (S rank) (map (service_price duals) (below n)) <= sum (below (S rank)) bought_weight;
  }.

  Definition pair_price (client facility : nat) : Q :=
    service_price duals client * d client facility
    + sum terms (fun each => truncation_price duals (position each) * truncated (threshold each) (d client facility)).

  Definition earned (facility : nat) : Q :=
    sum (below n) (fun client => positive_part (demand_price duals client - pair_price client facility)).

  (** The clients pay for their requirements, and the k facilities that earn most are opened. *)
  Definition dual_bound : Q :=
    sum (below n) (fun client =>
      demand_price duals client * rational (r client)) - top (open_count problem) (map earned (below m)).

  Hypothesis is_affordable : affordable.
  Variable candidate : point.
  Hypothesis is_feasible : lp_feasible problem terms candidate.

  Let costs := map (lp_cost candidate) (below n).

  Lemma priced_costs_le_tops :
    sum (below n) (fun client => service_price duals client * lp_cost candidate client)
    <= sum terms (fun each => left_over each * top (position each) costs).
  Proof.
    pose (order := sort (fun one other => lp_cost candidate other <=? lp_cost candidate one) (below n)).
    assert (shuffled : Permutation order (below n)) by apply sort_permutation.
    assert (size : length order = n) by now rewrite (Permutation_length shuffled), below_length.
    rewrite <- (sum_permutation _ _ _ shuffled), <- (sum_by_index order 0%nat), size.
    apply Qle_trans with (sum (below n) (fun rank => service_price duals (nth rank order 0%nat) * largest costs rank)).
    { apply sum_le.
      intros rank ?%in_below.
      unfold largest, costs.
      rewrite sort_map.
      fold order.
      rewrite (nth_indep (map _ order) 0 (lp_cost candidate 0%nat)), map_nth by now rewrite map_length, size.
      apply Qle_refl. }
    apply Qle_trans with (sum (below n) (fun rank => bought_weight rank * largest costs rank)).
    - apply (prefix_sums_decide _ _ (fun rank => service_price duals (nth rank order 0%nat))).
      + replace n with (length costs) by (unfold costs; now rewrite map_length, below_length).
        apply largest_are_weights.
        intros value (client & <- & ?%in_below)%in_map_iff.
        apply sum_nonnegative. intros facility ?%in_below.
        apply Qmult_le_0_compat; [now apply is_feasible | apply distance_nonnegative; auto using valid_metric].
      + intros [|rank] range; [apply Qle_refl|].
        eapply Qle_trans; [now apply (prefix_le_top order n) | now apply is_affordable].
    - unfold bought_weight.
      rewrite (sum_eq _ _ _ (fun rank _ => Qeq_sym _ _ (sum_scale_right terms (largest costs rank) _))), sum_swap.
      apply sum_le. intros each [range _]%(term_prices is_affordable).
      unfold top.
      rewrite <- (sum_prefix _ n _ range), <- sum_scale.
      apply sum_le.
      intros.
      lra.
  Qed.

  Definition priced_service (client : nat) : Q :=
    sum (below m) (fun facility => service candidate client facility * pair_price client facility).

  Lemma priced_service_le_value : sum (below n) priced_service <= lp_value terms candidate.
  Proof.
    rewrite (sum_eq _ _ (fun client => service_price duals client * lp_cost candidate client +
      sum terms (fun each =>
        truncation_price duals (position each) * truncated_cost candidate (threshold each) client))).
    - rewrite sum_add, sum_swap.
      eapply Qle_trans; [apply Qplus_le_l, priced_costs_le_tops|].
      rewrite <- sum_add.
      apply sum_le.
      intros each inside.
      rewrite sum_scale.
      destruct (term_prices is_affordable each inside) as [_ ?].
      pose proof (row_truncated _ _ _ is_feasible each inside).
      pose proof (row_dearest _ _ _ is_feasible each inside) as dearest.
      fold costs in dearest. unfold left_over.
      change (fun client => truncated_cost candidate (threshold each) client)
        with (truncated_cost candidate (threshold each)).
      nra.
    - intros client _.
      unfold priced_service, pair_price, lp_cost, truncated_cost.
      rewrite (sum_eq terms _ _ (fun each _ => Qeq_sym _ _ (sum_scale (below m) _ _))), sum_swap, <- sum_scale,
        <- sum_add.
      apply sum_eq.
      intros facility _.
      rewrite Qmult_plus_distr_r, <- sum_scale.
      apply Qplus_comp; [lra|].
      apply sum_eq. intros. lra.
  Qed.

  Lemma earnings_le_top :
    sum (below m) (fun facility => opening candidate facility * earned facility)
      <= top (open_count problem) (map earned (below m)).
  Proof.
    rewrite top_eq_bound by (rewrite map_length, below_length; apply lawful).
    generalize (largest (map earned (below m)) (pred (open_count problem))) as level.
    intros level.
    unfold top_bound.
    rewrite sum_map, <- (row_count _ _ _ is_feasible), <- sum_scale_right, <- sum_add.
    apply sum_le.
    intros facility ?%in_below%(row_opening _ _ _ is_feasible).
    cases; nra.
  Qed.

  Theorem weak_duality : dual_bound <= lp_value terms candidate.
  Proof.
    pose proof earnings_le_top.
    pose proof priced_service_le_value.
    unfold dual_bound.
    enough (sum (below n) (fun client => demand_price duals client * rational (r client))
            <= sum (below n) priced_service + sum (below m) (fun facility =>
              opening candidate facility * earned facility)) by lra.
    unfold earned.
    rewrite (sum_eq (below m) _ _ (fun facility _ => Qeq_sym _ _ (sum_scale (below n) _ _))), sum_swap, <- sum_add.
    apply sum_le. intros client exists_client%in_below.
    unfold priced_service.
    rewrite <- (row_requirement _ _ _ is_feasible), <- sum_scale, <- sum_add by assumption.
    apply sum_le.
    intros facility ?%in_below%(row_service _ _ _ is_feasible client); [cases; nra | assumption].
  Qed.
End Duality.
