(** * Lemma 20, first half: how many copies are fractional at the end

    Under a matroid, none. Otherwise there are at most two; a lone one lies in no core ball, and two sum to 1. *)

From Okverify Require Export Loop.Tight.
From Okverify Require Import Loop.Circulation.

Section Fractions.
  Context {given : instance} {this : run} {split : splitting} {final :
    ending} (rules : follows_loop given this split final).
  Notation space := (space given).
  Notation copies := (copies split).
  Notation mass := (mass split).
  Notation now := (last_state final).
  Notation y := (last_point final).
  Notation fractional := (fractional split final).
  Notation load := (@load given split).
  Let lawful := instance_is_valid _ _ (guesses_hold _ _ _ (splitting_holds _ _ _ (levels_hold _ _ _ _ rules))).
  Let holds := last_invariant rules.

  (** Two copies lie in the same core balls. *)
  Definition mates (copy other : nat) : Prop :=
    forall holder, In holder (core now) -> outer now holder copy = outer now holder other.

  Lemma ball_mates holder copy other :
    In holder (core now) -> In copy copies -> In other copies -> outer now holder copy = true ->
      outer now holder other = true -> mates copy other.
  Proof.
    intros in_core ? ? ? ? each each_in_core. apply eq_true_iff_eq.
    split; intros in_ball; eapply (core_is_disjoint _ holds holder each) in in_ball as <-; eauto.
  Qed.

  Lemma core_ball_is_whole holder : In holder (core now) -> whole (mass y (outer now holder)).
  Proof. intros ->%(core_is_filled _ _ _ _ _ (last_is_feasible rules)). apply whole_one. Qed.

  Lemma fractional_is_copy copy : In copy fractional -> In copy copies.
  Proof. now intros ?%in_fractional. Qed.

  (** ** Under a matroid *)

  Section Matroid.
    Context {rank : list nat -> nat} (kind : restriction given = Matroid rank).

    Let within (scope : list nat) (copy : nat) : bool := member (site split copy) scope.
    Let tight (scope : list nat) : Prop := mass y (within scope) == rational (rank scope).

    Lemma matroid_is_lawful : quantity given = client_count space /\ is_rank_function rank.
    Proof. pose proof (limit_is_valid _ lawful) as axioms. now rewrite kind in axioms. Qed.

    Lemma rank_row scope z : load scope z = mass z (within scope) /\ room given scope = rational (rank scope).
    Proof. unfold Tight.load, size, room. now rewrite kind. Qed.

    Lemma within_rank scope : mass y (within scope) <= rational (rank scope).
    Proof. destruct (rank_row scope y) as (<- & <-). apply (last_load rules). Qed.

    Lemma tight_sets_uncross scope other : tight scope -> tight other ->
      tight (scope ++ other) /\ tight (common scope other).
    Proof.
      unfold tight.
      intros.
      pose proof (within_rank (scope ++ other)).
      pose proof (within_rank (common scope other)).
      pose proof (rank_submodular _ (proj2 matroid_is_lawful) scope other) as submodular%rational_le.
      rewrite !rational_add in submodular.
      enough (mass y (within (scope ++ other)) + mass y (within (common scope other))
        == mass y (within scope) + mass y (within other)) by lra.
      unfold Loop.mass, within.
      rewrite <- !sum_add.
      apply sum_eq.
      intros copy _.
      rewrite member_common.
      unfold member.
      rewrite existsb_app.
      destruct (existsb _ scope), (existsb _ other); simpl; lra.
    Qed.

    (** A class is the difference of two tight sets. *)
    Lemma class_is_a_difference scopes first copy :
      tight first -> (forall scope, In scope scopes -> tight scope) ->
      exists upper lower, tight upper /\ tight lower /\
        forall other, within first other && alike (map within scopes) copy other = within upper other
          && negb (within lower other).
    Proof.
      intros first_tight.
      induction scopes as [|scope rest IH]; intros all_tight.
      - exists first, []. repeat split; [assumption|]. unfold tight.
        pose proof (rank_bounded _ (proj2 matroid_is_lawful) []) as ->%Nat.le_0_r.
        now apply mass_zero.
      - destruct IH as (upper & lower & ? & ? & same); [auto with datatypes|].
        specialize (all_tight scope (in_eq _ _)).
        cbn [map alike forallb]. fold (alike (map within rest) copy).
        destruct (within scope copy); [exists (common upper scope), lower | exists upper, (lower ++ scope)];
          (split; [|split]); try easy; try (now apply tight_sets_uncross); intros other; specialize (same other);
            unfold within, alike in *.
        + rewrite member_common.
          destruct (member _ scope); simpl; now rewrite ?andb_false_r, ?andb_true_r.
        + unfold member at 5.
          rewrite existsb_app.
          fold (member (site split other) lower) (member (site split other) scope).
          destruct (member _ scope); simpl; now rewrite ?orb_true_r, ?orb_false_r, ?andb_false_r.
    Qed.

    Let tight_scopes :=
      filter (fun scope => mass y (within scope) =? rational (rank scope)) (subsets (facilities space)).

    Lemma rank_classes_are_whole : has_whole_classes fractional y (map within tight_scopes).
    Proof.
      intros copy ? _ (first & <- & listed)%in_map_iff in_first.
      apply (fractional_part_is_whole rules).
      assert (all_tight : forall scope, In scope tight_scopes -> tight scope)
        by now intros scope (_ & ?%Qeq_bool_iff)%filter_In.
      destruct (class_is_a_difference tight_scopes first copy) as (upper & lower & upper_tight & lower_tight & same);
        auto.
      pose proof (proj2 (tight_sets_uncross upper lower upper_tight lower_tight)) as both_tight.
      unfold tight in upper_tight, both_tight.
      rewrite (mass_divide _ _ (within lower)) in upper_tight.
      rewrite (mass_same_set _ _ (fun other => within upper other && within lower other)) in both_tight
        by (intros; apply member_common).
      eapply whole_proper;
        [|exact (whole_sub _ _ (whole_rational (rank upper)) (whole_rational (rank (common upper lower))))].
      rewrite (mass_same_set _ _ (fun other => within upper other && negb (within lower other)));
        [unfold within in *; lra|].
      intros other _.
      rewrite <- same.
      destruct alike eqn:in_class; [|now rewrite andb_false_r].
      unfold alike in in_class. rewrite forallb_forall in in_class.
      now rewrite <- (eqb_prop _ _ (in_class (within first) (in_map _ _ _ listed))), in_first.
    Qed.

    Lemma core_classes_are_whole : has_whole_classes fractional y (map (outer now) (core now)).
    Proof.
      intros copy ? inside%fractional_is_copy (holder & <- & in_core)%in_map_iff in_ball.
      apply (fractional_part_is_whole rules).
      rewrite (mass_same_set _ _ (outer now holder)); [now apply core_ball_is_whole|].
      intros other other_inside.
      apply eq_true_iff_eq.
      unfold alike.
      rewrite forallb_forall.
      split.
      - intros same.
        now rewrite <- (eqb_prop _ _ (same _ (in_map _ _ _ in_core))).
      - intros also ? (each & <- & ?)%in_map_iff.
        now apply eqb_true_iff, (ball_mates holder).
    Qed.

    Theorem matroid_vertex_is_integral : fractional = [].
    Proof.
      destruct (list_eq_dec Nat.eq_dec fractional []) as [|some]; [assumption | exfalso].
      destruct (shift_within_two_families fractional y (fun side =>
        if side then map (outer now) (core now) else map within tight_scopes))
        as (shift & (copy & is_fractional & moves) & keeps); auto using fractional_distinct.
      { apply fractional_is_not_whole. }
      { intros []; [apply core_classes_are_whole | apply rank_classes_are_whole]. }
      set (extended := fun each => indicator (member each fractional) * shift each).
      assert (same_mass :
        forall set, mass extended set == sum fractional (fun each => indicator (set each) * shift each)).
      { intros set.
        rewrite sum_over_fractional.
        apply sum_eq.
        intros.
        unfold extended.
        lra. }
      assert (still : extended copy == 0).
      { apply (vertex_is_pinned rules); [constructor | now apply fractional_is_copy].
        - intros each integral.
          unfold extended.
          destruct (member_spec each fractional); [easy | simpl; lra].
        - intros holder in_core.
          rewrite same_mass.
          now apply (keeps true), in_map.
        - intros scope listed.
          destruct (rank_row scope y) as (-> & ->), (rank_row scope extended) as (-> & _).
          intros is_tight%Qeq_bool_iff.
          rewrite same_mass.
          now apply (keeps false), in_map, filter_In.
        - apply (no_gain_without_outliers rules), matroid_is_lawful. }
      unfold extended in still.
      rewrite (proj2 (member_iff _ _) is_fractional) in still.
      simpl in still.
      lra.
    Qed.
  End Matroid.

  (** ** Under a count or a budget *)

  Definition count_is_tight : bool := match restriction given with Count most =>
    mass y (fun _ => true) =? rational most | _ => false end.

  (** The shift keeps every tight row but one: the coverage row under a count, and else the budget. *)
  Record slides (shift : nat -> Q) : Prop := {
    slides_fractions : forall copy, ~ In copy fractional -> shift copy == 0;
    slides_core : forall holder, In holder (core now) -> mass shift (outer now holder) == 0;
    slides_count : count_is_tight = true -> mass shift (fun _ => true) == 0;
  }.

  Lemma one_row_is_left :
    sparsified given = true ->
    exists row, forall shift, slides shift -> sum copies (fun copy => row copy * shift copy) == 0 ->
      forall copy, In copy copies -> shift copy == 0.
  Proof.
    pose proof (limit_is_valid _ lawful) as limit. unfold sparsified.
    destruct (restriction given) as [most|price budget|] eqn:kind;
      [exists (partial_clients this final) | exists (fun copy => price (site split copy)) | easy];
      intros shift [only_fractions in_core counted] last_row; apply (vertex_is_pinned rules); constructor;
        try assumption.
    - intros scope _.
      unfold count_is_tight, Tight.load, size, room in *.
      rewrite kind in *.
      intros ?%Qeq_bool_iff.
      now apply counted.
    - intros scope _ _. unfold Tight.load, size. now rewrite kind.
    - now apply (no_gain_without_outliers rules).
  Qed.

  Lemma no_two_directions first second copy other :
    sparsified given = true -> slides first -> slides second -> In copy copies -> In other copies ->
    first copy == 1 -> first other == 0 -> second other == 1 -> False.
  Proof.
    intros (row & pinned)%one_row_is_left first_slides second_slides ? ? moves still also_moves.
    set (a := sum copies (fun each => row each * first each)).
    set (b := sum copies (fun each => row each * second each)).
    assert (mixed : first other * b + second other * - a == 0).
    { apply (pinned (fun each => first each * b + second each * - a)); [constructor| |assumption]; intros;
        rewrite ?mass_add, ?mass_scale.
      - rewrite (slides_fractions _ first_slides), (slides_fractions _ second_slides) by assumption.
        lra.
      - rewrite (slides_core _ first_slides), (slides_core _ second_slides) by assumption.
        lra.
      - rewrite (slides_count _ first_slides), (slides_count _ second_slides) by assumption.
        lra.
      - rewrite (sum_eq _ _ (fun each => b * (row each * first each) - a * (row each * second each))) by (intros; lra).
        rewrite sum_sub, !sum_scale. fold a b. lra. }
    rewrite still, also_moves in mixed.
    enough (first copy == 0) by lra.
    apply pinned; auto.
    fold a.
    lra.
  Qed.

  Definition unit_at (copy other : nat) : Q := indicator (other =? copy)%nat.

  Lemma mass_unit copy set : In copy copies -> mass (unit_at copy) set == indicator (set copy).
  Proof.
    intros inside.
    rewrite <- (sum_single _ copy (fun each => indicator (set each)) copies_distinct inside).
    apply sum_eq. intros. apply Qmult_comm.
  Qed.

  Lemma unit_values copy other : unit_at copy copy == 1 /\ (other <> copy -> unit_at copy other == 0).
  Proof.
    unfold unit_at.
    rewrite Nat.eqb_refl.
    split; [easy|].
    now intros ->%Nat.eqb_neq.
  Qed.

  Lemma has_partner copy set :
    In copy fractional -> set copy = true -> whole (mass y set) ->
      exists other, In other fractional /\ other <> copy /\ set other = true.
  Proof.
    intros is_fractional in_set is_whole%(fractional_part_is_whole rules).
    destruct (find (fun other => negb (other =? copy)%nat && set other) fractional) as [other|] eqn:search.
    - apply find_some in search as (? & (?%negb_true_iff%Nat.eqb_neq & ?)%andb_true_iff).
      eauto.
    - destruct (fractional_is_not_whole copy is_fractional).
      eapply whole_proper; [|exact is_whole].
      rewrite <- (sum_single _ copy y fractional_distinct is_fractional).
      apply sum_eq.
      intros other absent%(find_none _ _ search).
      cbv beta in *.
      destruct (Nat.eqb_spec other copy) as [same|]; [now rewrite same, in_set | simpl in absent; now rewrite absent].
  Qed.

  Let in_no_ball (holders : list nat) (copy : nat) : bool :=
    negb (existsb (fun holder => outer now holder copy) holders).

  Lemma rest_is_whole holders : NoDup holders -> incl holders (core now) -> count_is_tight = true ->
    whole (mass y (in_no_ball holders)).
  Proof.
    intros distinct in_core counted.
    induction distinct as [|holder rest fresh _ IH].
    { unfold count_is_tight in counted.
      destruct (restriction given) as [most| |]; try easy.
      apply Qeq_bool_iff in counted. now exists (Z.of_nat most). }
    apply incl_cons_inv in in_core as (is_member & in_core).
    eapply whole_proper; [|exact (whole_sub _ _ (IH in_core) (core_ball_is_whole _ is_member))].
    unfold Loop.mass, in_no_ball.
    rewrite <- sum_sub.
    apply sum_eq.
    intros copy inside.
    cbn [existsb].
    destruct (outer now holder copy) eqn:in_ball, existsb eqn:in_other; simpl; try lra.
    apply existsb_exists in in_other as (other & listed & also).
    now rewrite (core_is_disjoint _ holds holder other copy) in fresh by auto.
  Qed.

  Definition partners (copy other : nat) : Prop :=
    In other fractional /\ other <> copy /\ mates copy other /\ exists set, set copy = true /\ set other = true /\
      whole (mass y set).

  Lemma free_or_partnered copy : In copy fractional -> slides (unit_at copy) \/ exists other, partners copy other.
  Proof.
    intros is_fractional.
    pose proof (fractional_is_copy _ is_fractional) as inside.
    unfold partners.
    assert (outside : forall each holder, in_no_ball (core now) each = true -> In holder (core now) ->
      outer now holder each = false).
    { intros each holder none%negb_true_iff in_core.
      rewrite <- not_true_iff_false, ?existsb_exists in *.
      eauto. }
    destruct (in_no_ball (core now) copy) eqn:free; [destruct count_is_tight eqn:counted|].
    - right.
      pose proof (rest_is_whole _ (core_distinct _ holds) (incl_refl _) counted) as is_whole.
      destruct (has_partner copy _ is_fractional free is_whole) as (other & ? & ? & ?).
      exists other.
      repeat split; eauto.
      intros holder in_core. now rewrite !outside.
    - left. constructor; [| |congruence].
      + intros other integral. apply unit_values. congruence.
      + intros holder in_core. now rewrite mass_unit, outside.
    - right.
      apply negb_false_iff, existsb_exists in free as (holder & in_core & in_ball).
      pose proof (core_ball_is_whole _ in_core) as is_whole.
      destruct (has_partner copy _ is_fractional in_ball is_whole) as (other & ? & ? & ?).
      exists other.
      repeat split; eauto using ball_mates, fractional_is_copy.
  Qed.

  Lemma has_direction copy :
    In copy fractional -> exists shift other, slides shift /\ shift copy == 1 /\ forall each, each <> copy ->
      each <> other -> shift each == 0.
  Proof.
    intros is_fractional.
    destruct (free_or_partnered copy is_fractional) as [free|(other & also_fractional & different & same_balls & _)].
    { exists (unit_at copy), copy.
      split; [assumption|].
      split; intros; now apply unit_values. }
    exists (fun each => unit_at copy each + unit_at other each * -1), other.
    split; [constructor | split]; intros;
      rewrite ?mass_add, ?mass_scale, ?mass_unit by now apply fractional_is_copy.
    - rewrite !(proj2 (unit_values _ _)) by congruence. lra.
    - rewrite same_balls by assumption. lra.
    - lra.
    - rewrite (proj1 (unit_values copy copy)), (proj2 (unit_values _ _)) by congruence.
      lra.
    - rewrite !(proj2 (unit_values _ _)) by congruence. lra.
  Qed.

  Inductive shape : list nat -> Prop :=
    | no_fraction : shape []
    | one_fraction copy : (forall holder, In holder (core now) -> outer now holder copy = false) -> shape [copy]
    | two_fractions copy other : copy <> other -> y copy + y other == 1 -> mates copy other -> shape [copy; other].

  Lemma partners_sum_to_one copy other : Permutation fractional [copy; other] -> partners copy other ->
    y copy + y other == 1.
  Proof.
    intros just_two (_ & _ & _ & set & first_in & second_in & is_whole%(fractional_part_is_whole rules)).
    rewrite (sum_permutation _ _ _ just_two) in is_whole.
    simpl in is_whole.
    rewrite first_in, second_in in is_whole.
    simpl in is_whole.
    assert (In copy fractional /\ In other fractional) as ((_ & ?)%in_fractional & (_ & ?)%in_fractional)
      by (rewrite just_two; simpl; auto).
    pose proof (whole_gap _ _ whole_zero is_whole).
    pose proof (whole_gap _ _ whole_one is_whole).
    lra.
  Qed.

  Theorem last_shape : shape fractional.
  Proof.
    destruct (sparsified given) eqn:sparse.
    2: { unfold sparsified in sparse.
         destruct (restriction given) eqn:kind; try easy.
         rewrite (matroid_vertex_is_integral kind).
         constructor. }
    pose proof (@fractional_distinct split final) as distinct.
    assert (is_copy := fractional_is_copy).
    assert (choices := free_or_partnered).
    assert (directions := has_direction).
    assert (sums := partners_sum_to_one). unfold partners in choices, sums.
    destruct fractional as [|a [|b [|c rest]]]; rewrite ?NoDup_cons_iff in distinct; simpl in distinct.
    - constructor.
    - constructor.
      intros holder in_core.
      destruct (choices a) as [free|(other & [|[]] & ? & _)]; [now left | | congruence].
      apply (slides_core _ free) in in_core.
      rewrite mass_unit in in_core by auto with datatypes.
      now destruct (outer now holder a).
    - assert (a <> b) by intuition.
      destruct (choices a) as [a_free|(other & partnered)]; [now left | |].
      2: { assert (other = b) as -> by (simpl in partnered; intuition congruence).
           constructor; [assumption | now apply sums | apply partnered]. }
      destruct (choices b) as [b_free|(other & partnered)]; [now right; left | |].
      2: { assert (other = a) as -> by (simpl in partnered; intuition congruence).
           constructor; [assumption | |].
           - rewrite Qplus_comm. apply sums; [constructor | assumption].
           - intros holder ?. symmetry. now apply partnered. }
      destruct (no_two_directions _ _ a b sparse a_free b_free); auto with datatypes; apply unit_values; auto.
    - destruct (directions a) as (first & partner & first_slides & moves & still); [now left|].
      assert (exists other, In other (a :: b :: c :: rest) /\ first other == 0) as (other & listed & unmoved).
      { destruct (Nat.eq_dec b partner); [exists c | exists b];
          (split; [auto with datatypes | apply still; intuition congruence]). }
      destruct (directions other listed) as (second & _ & second_slides & also_moves & _).
      destruct (no_two_directions first second a other); auto with datatypes.
  Qed.

  Lemma at_most_two_are_fractional : (length fractional <= 2)%nat.
  Proof. destruct last_shape; simpl; lia. Qed.
End Fractions.
