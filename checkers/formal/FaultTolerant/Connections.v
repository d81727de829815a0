(** * A solution's connections and service costs *)

From Okverify Require Export FaultTolerant.Setting.

Lemma sum_firstn {Item} (items : list Item) default count f :
  (count <= length items)%nat -> sum (firstn count items) f
    == sum (below count) (fun rank => f (nth rank items default)).
Proof.
  revert items.
  induction count as [|count IH]; intros [|first rest] range; try easy.
  rewrite sum_below_shift. simpl. rewrite IH; [easy | now apply le_S_n].
Qed.

(** The parts of a sum exceed a level by no more than the sum does. *)
Lemma excess_of_parts {Item} (items : list Item) f level :
  0 <= level -> (forall item, In item items -> 0 <= f item) ->
  sum items (fun item => positive_part (f item - level)) <= positive_part (sum items f - level).
Proof.
  intros level_nonnegative.
  induction items as [|first rest IH]; simpl; intros nonnegative.
  - apply positive_part_nonnegative.
  - assert (0 <= f first) by auto.
    assert (0 <= sum rest f) by auto using sum_nonnegative.
    eapply Qle_trans; [apply Qplus_le_r, IH; auto|]. cases; lra.
Qed.

Section Connections.
  Context {problem : instance} (opened : list nat).

  Definition by_distance (client : nat) : list nat := sort (fun one other => d client one <=? d client other) opened.

  (** The distance to the client's nearest open facility, its second nearest, and so on. *)
  Definition connection (client rank : nat) : Q := d client (nth rank (by_distance client) 0%nat).

  Lemma service_cost_by_rank client :
    (r client <= length opened)%nat -> service_cost opened client == sum (below (r client)) (connection client).
  Proof.
    intros enough.
    apply sum_firstn.
    unfold by_distance.
    now rewrite sort_length.
  Qed.

  (** If more than [rank] open facilities are within a distance, so is the connection of that rank. *)
  Lemma connection_within client rank bound :
    rational rank < sum opened (fun facility => indicator (d client facility <=? bound)) ->
      connection client rank <= bound.
  Proof.
    intros many.
    apply Qnot_lt_le.
    intros beyond.
    apply (Qlt_not_le _ _ many).
    rewrite <- (sum_permutation (by_distance client)) by apply sort_permutation.
    rewrite <- (sum_by_index _ 0%nat), <- sum_of_ones.
    apply sum_compare; [apply below_distinct | | easy].
    intros later exists_later%in_below.
    fold (connection client later).
    rewrite in_below.
    destruct (Nat.lt_trichotomy later rank) as [earlier | [-> | after]].
    - left. split; [assumption | apply indicator_range].
    - right. cases; lra.
    - assert (connection client rank <= connection client later).
      { apply (sorted_nth (fun one other => d client one <= d client other)); [|lia].
        apply sort_sorted; intros; cases; lra. }
      right. cases; lra.
  Qed.

  Context {lawful : valid problem} (allowed : feasible problem opened).

  Lemma used_are_open client : incl (used opened client) opened.
  Proof.
    intros facility inside.
    apply (in_sort (fun one other => d client one <=? d client other)).
    rewrite <- (firstn_skipn (r client)). now apply in_or_app; left.
  Qed.

  Lemma used_distinct client : NoDup (used opened client).
  Proof.
    assert (distinct : NoDup (by_distance client)) by (unfold by_distance; rewrite sort_permutation; apply allowed).
    rewrite <- (firstn_skipn (r client)) in distinct.
    induction (skipn (r client) (by_distance client)); [now rewrite app_nil_r in distinct|].
    eauto using NoDup_remove_1.
  Qed.

  Lemma used_length client : (client < n)%nat -> length (used opened client) = r client.
  Proof.
    intros.
    apply firstn_length_le.
    rewrite sort_length.
    now apply allowed.
  Qed.

  Lemma used_distance_nonnegative client facility :
    (client < n)%nat -> In facility (used opened client) -> 0 <= d client facility.
  Proof. intros ? ?%used_are_open. apply distance_nonnegative; [apply lawful | assumption | now apply allowed]. Qed.

  Definition service_costs : list Q := map (service_cost opened) (below n).
  Definition connections : list Q := flat_map (fun client => map (d client) (used opened client)) (below n).

  Lemma service_costs_length : length service_costs = n.
  Proof. unfold service_costs. now rewrite map_length, below_length. Qed.

  Lemma service_costs_nonnegative value : In value service_costs -> 0 <= value.
  Proof.
    intros (client & <- & ?%in_below)%in_map_iff.
    apply sum_nonnegative.
    intros.
    now apply used_distance_nonnegative.
  Qed.

  Lemma connections_nonnegative value : In value connections -> 0 <= value.
  Proof.
    intros (client & ?%in_below & (facility & <- & ?)%in_map_iff)%in_flat_map.
    now apply used_distance_nonnegative.
  Qed.

  Lemma connection_at_nonnegative place : 0 <= connection_at opened place.
  Proof. apply largest_nonnegative, connections_nonnegative. Qed.

  Lemma sum_over_connections f :
    sum connections f == sum (below n) (fun client => sum (used opened client) (fun facility => f (d client facility))).
  Proof.
    unfold connections.
    rewrite sum_flat_map.
    apply sum_eq.
    intros.
    now rewrite sum_map.
  Qed.

  Lemma connections_enough : (n <= length connections)%nat.
  Proof.
    apply rational_le.
    rewrite <- (Qmult_1_r (rational (length _))), <- sum_constant, sum_over_connections, <- sum_of_ones.
    apply sum_le. intros client exists_client%in_below.
    rewrite sum_constant, used_length, Qmult_1_r by assumption.
    now apply (rational_le 1), lawful.
  Qed.

  (** The l longest connections belong to at most l clients. *)
  Lemma top_connections_le_top_costs count : (count <= n)%nat -> top count connections <= top count service_costs.
  Proof.
    intros range. pose proof connections_enough.
    rewrite (top_eq_bound count service_costs) by now rewrite service_costs_length.
    eapply Qle_trans; [apply top_le_bound; lia|]. apply Qplus_le_r.
    rewrite sum_over_connections. unfold service_costs at 2. rewrite sum_map.
    apply sum_le. intros client ?%in_below. apply excess_of_parts.
    - apply largest_nonnegative, service_costs_nonnegative.
    - intros. now apply used_distance_nonnegative.
  Qed.

  (** l xi_l is at most Top-l. *)
  Lemma connection_at_is_cheap place :
    (place <= n)%nat -> rational place * connection_at opened place <= top place service_costs.
  Proof.
    intros range. pose proof connections_enough.
    eapply Qle_trans; [|now apply top_connections_le_top_costs].
    rewrite <- (below_length place) at 1. rewrite <- sum_constant.
    apply sum_le.
    intros rank ?%in_below.
    apply (largest_falls connections).
    lia.
  Qed.

  (** Truncation above xi_l leaves only connections among the l longest. So does any truncation, if xi_l is 0. *)
  Lemma truncated_connections_are_cheap place cutoff :
    (place <= n)%nat -> connection_at opened place < cutoff \/ connection_at opened place == 0 ->
    sum connections (truncated cutoff) <= top place service_costs.
  Proof.
    intros range high.
    eapply Qle_trans; [|now apply top_connections_le_top_costs].
    pose proof (fun rank => largest_nonnegative connections rank connections_nonnegative) as nonnegative.
    rewrite <- sum_by_rank. apply sum_compare; [apply below_distinct | | auto].
    intros rank ?%in_below.
    rewrite in_below.
    destruct (Nat.lt_ge_cases rank place).
    - left. split; [assumption | now apply truncated_range].
    - assert (largest connections rank <= connection_at opened place) by (apply (largest_falls connections); lia).
      right. unfold truncated. cases; lra.
  Qed.
End Connections.
