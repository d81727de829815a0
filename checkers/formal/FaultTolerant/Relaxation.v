(** * The reference as a point of the relaxation: Lemmas 7 and 11 *)

From Okverify Require Export FaultTolerant.Connections FaultTolerant.Sparsification.

Section Relaxation.
  Context {problem : instance} {lawful : valid problem}.

  (** ** The objective is the sparse ordered cost *)

  Definition conic (terms : list term) (costs : list Q) : Q :=
    sum terms (fun each => step each * top (position each) costs).

  Lemma sum_over_sparse_terms sparse thresholds f :
    sum (terms_of (SparseGuess sparse thresholds)) (fun each => step each * f (position each)) ==
    sum (below n) (fun rank => drop n sparse rank * f (S rank)).
  Proof.
    unfold terms_of.
    rewrite sum_filter, sum_map.
    apply sum_eq.
    intros rank _.
    cbn [step position].
    fold (drop n sparse rank).
    destruct (equal_spec (drop n sparse rank) 0) as [->|]; simpl; lra.
  Qed.

  Lemma conic_of_sparse sparse thresholds costs :
    length costs = n -> conic (terms_of (SparseGuess sparse thresholds)) costs == ordered_cost sparse costs.
  Proof.
    intros size.
    rewrite ordered_cost_by_tops, size.
    apply (sum_over_sparse_terms _ _ (fun place => top place costs)).
  Qed.

  Lemma ordered_cost_of_ones count costs :
    length costs = n -> (count <= n)%nat ->
      (forall rank, (rank < n)%nat -> weight problem rank == indicator (rank <? count)%nat) ->
    ordered_cost (weight problem) costs == top count costs.
  Proof.
    intros size range ones.
    unfold top.
    rewrite ordered_cost_by_rank, size, <- (sum_prefix count n) by assumption.
    apply sum_eq. now intros rank ->%in_below%ones.
  Qed.

  (** ** A right guess *)

  Variables (opened : list nat) (choice : guess).
  Hypotheses (allowed : feasible problem opened) (right : right_guess problem opened choice).

  Lemma terms_are_right each :
    In each (terms_of choice) ->
    (1 <= position each <= n)%nat /\ 0 <= step each /\ 0 <= threshold each /\
    (connection_at opened (position each) < threshold each \/ connection_at opened (position each) == 0).
  Proof.
    intros inside.
    pose proof (connection_at_nonnegative opened allowed (position each)).
    destruct choice as [count longest | sparse thresholds].
    - destruct right as (range & _ & guessed), inside as [<- | []].
      cbn [position step threshold] in *.
      split; [assumption | lra].
    - destruct right as [falling%sparse_are_weights bounds].
      specialize (bounds each inside) as [above _].
      apply filter_In, proj1, in_map_iff in inside as (rank & <- & range%in_below).
      cbn [position step threshold] in *.
      split; [lia|]. split; [now apply (drop_nonnegative n) | lra].
  Qed.

  Lemma conic_le_cost : conic (terms_of choice) (service_costs opened) <= cost opened.
  Proof.
    pose proof (service_costs_length opened).
    unfold cost.
    fold (service_costs opened).
    destruct choice as [count longest | sparse thresholds].
    - destruct right as ([_ range] & ones & _).
      rewrite (ordered_cost_of_ones count) by assumption.
      unfold conic.
      simpl.
      lra.
    - rewrite conic_of_sparse by assumption.
      apply sparse_weights_lose_little; [apply right | assumption | now apply service_costs_nonnegative].
  Qed.

  (** The solution itself. If it opens fewer than k facilities, the others share what is missing from the sum of y. *)
  Definition spare : Q :=
    (rational (open_count problem) - rational (length opened)) / (rational m - rational (length opened)).

  Definition point_of : point := {|
    service client facility := indicator (member facility (used opened client));
    opening facility := spare + indicator (member facility opened) * (1 - spare);
    limit place := top place (service_costs opened);
  |}.

  Lemma spare_spec :
    0 <= spare <= 1 /\ spare * (rational m - rational (length opened))
      == rational (open_count problem) - rational (length opened).
  Proof.
    pose proof (proj1 (rational_le _ _) (opened_few _ _ allowed)).
    pose proof (proj1 (rational_le _ _) (valid_open_count _ lawful)).
    destruct (Qeq_dec (rational m - rational (length opened)) 0) as [full | room].
    - assert (spare == 0) as -> by (unfold spare; rewrite full; apply Qmult_0_r).
      lra.
    - assert (spare * (rational m - rational (length opened))
        == rational (open_count problem) - rational (length opened))
        by (unfold spare; now field).
      assert (0 < rational m - rational (length opened)) by lra. nra.
  Qed.

  Lemma sum_over_service client f :
    sum (below m) (fun facility => service point_of client facility * f facility) == sum (used opened client) f.
  Proof.
    apply sum_members; [now apply used_distinct | apply below_distinct |].
    intros facility ?%used_are_open. now apply in_below, allowed.
  Qed.

  Lemma point_of_is_feasible : lp_feasible problem (terms_of choice) point_of.
  Proof.
    pose proof spare_spec. constructor.
    - intros each ([_ range] & _ & _ & high)%terms_are_right.
      eapply Qle_trans; [|apply (truncated_connections_are_cheap opened allowed _ _ range high)].
      rewrite sum_over_connections.
      apply sum_le.
      intros client _.
      unfold truncated_cost.
      now rewrite sum_over_service; apply Qle_refl.
    - intros each ([_ range] & _)%terms_are_right.
      apply top_monotone; [now rewrite below_length|].
      intros client _.
      unfold lp_cost.
      rewrite sum_over_service.
      apply Qle_refl.
    - intros client exists_client.
      rewrite (sum_eq _ _ (fun facility => service point_of client facility * 1)) by (intros; lra).
      rewrite sum_over_service, sum_constant, used_length by assumption. lra.
    - cbn [opening point_of].
      rewrite sum_add, sum_members, !sum_constant, below_length; [lra | apply allowed | apply below_distinct |].
      intros facility ?. now apply in_below, allowed.
    - intros client facility _ _. cbn [service opening point_of].
      destruct (member_spec facility (used opened client)) as [->%used_are_open%member_iff|];
        [|destruct (member facility opened)]; simpl; lra.
    - intros facility _.
      cbn [opening point_of].
      destruct (member facility opened); simpl; lra.
  Qed.

  (** Lemmas 7 and 11. *)
  Theorem reference_is_a_point :
    exists candidate, lp_feasible problem (terms_of choice) candidate /\
      lp_value (terms_of choice) candidate <= cost opened.
  Proof. exists point_of. split; [apply point_of_is_feasible | apply conic_le_cost]. Qed.

  (** ** The thresholds are cheap *)

  Definition threshold_total : Q :=
    sum (terms_of choice) (fun each => step each * (rational (position each) * threshold each)).

  Lemma thresholds_are_cheap :
    threshold_total <= (if choice then 1.001 else 1 + 2 * epsilon problem) * cost opened.
  Proof.
    pose proof conic_le_cost as within.
    pose proof terms_are_right as terms_right.
    unfold threshold_total.
    pose proof (connection_at_is_cheap opened allowed) as cheap.
    destruct choice as [count longest | sparse thresholds].
    - destruct right as ([_ range] & _ & guessed).
      specialize (cheap count range).
      unfold conic in within.
      simpl in *.
      rewrite guessed.
      lra.
    - pose proof (valid_epsilon _ lawful).
      set (terms := terms_of _) in *. set (longest := connection_at opened 1).
      enough (sum terms (fun each => step each * (rational (position each) * threshold each))
              <= (1 + 2 * epsilon problem) * conic terms (service_costs opened)) by nra.
      unfold conic.
      rewrite <- sum_scale.
      apply sum_le.
      intros each inside.
      destruct (terms_right each inside) as (range & step_nonnegative & _), (proj2 right each inside) as [_ bound].
      enough (rational (position each) * threshold each
        <= (1 + 2 * epsilon problem) * top (position each) (service_costs opened)) by nra.
      (* The raise by eps xi_1 / n costs at most eps xi_1 over l positions, and xi_1 is at most Top-l. *)
      assert (longest <= top (position each) (service_costs opened)).
      { eapply Qle_trans; [|apply (top_connections_le_top_costs opened allowed (position each)); lia].
        apply (term_le_sum _ (largest (connections opened)) 0%nat); [|apply in_below; lia].
        intros. now apply largest_nonnegative, connections_nonnegative. }
      specialize (cheap (position each) ltac:(lia)).
      destruct range as [?%rational_le ?%rational_le].
      change (rational 1) with 1 in *.
      fold longest in bound.
      set (raise := _ / _) in bound.
      assert (rational n * raise == epsilon problem * longest) by (unfold raise; field; lra).
      assert (0 <= longest) by now apply connection_at_nonnegative.
      assert (0 <= raise) by (apply Qle_shift_div_l; nra).
      assert (rational (position each) * raise <= epsilon problem * top (position each) (service_costs opened)) by nra.
      assert (rational (position each) * threshold each
              <= (1 + epsilon problem) * (rational (position each) * connection_at opened (position each))
                 + rational (position each) * raise) by nra.
      nra.
  Qed.
End Relaxation.
