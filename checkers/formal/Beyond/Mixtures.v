(** * A point that meets whole limits on two laminar families is a mixture of integral points that do

    A point with a fractional value can be shifted both ways along its tight rows, until another row is tight. It lies
    between the two ends, and these have fewer loose rows. *)

From Okverify Require Export Beyond.Vertices Loop.Circulation.

Section Mixtures.
  Variables (variables : list nat) (rows : list row) (good : (nat -> Q) -> Prop).
  Notation load each := (dot variables (coefficient each)).
  Notation holds := (meets_rows variables rows).

  Record is_mixture (y : nat -> Q) (parts : list (Q * (nat -> Q))) : Prop := {
    parts_are_good : forall part, In part parts -> 0 <= fst part /\ holds (snd part) /\ good (snd part);
    shares_total : sum parts fst == 1;
    parts_have_mean : forall variable, sum parts (fun part => fst part * snd part variable) == y variable;
  }.

  Lemma mixtures_mix y share one other : 0 <= share <= 1 ->
    (forall variable, y variable == share * one variable + (1 - share) * other variable) ->
    (exists parts, is_mixture one parts) -> (exists parts, is_mixture other parts) -> exists parts, is_mixture y parts.
  Proof.
    intros range between (first & [first_good first_total first_mean])
      (second & [second_good second_total second_mean]).
    set (scaled := fun factor => map (fun part : Q * (nat -> Q) => (factor * fst part, snd part))).
    exists (scaled share first ++ scaled (1 - share) second).
    constructor; unfold scaled.
    - intros ? [(part & <- & (? & ?)%first_good)%in_map_iff|(part & <- & (? & ?)%second_good)%in_map_iff]%in_app_or;
        (split; [simpl; nra | assumption]).
    - rewrite sum_app, !sum_map.
      simpl.
      rewrite !sum_scale, first_total, second_total.
      lra.
    - intros variable.
      rewrite sum_app, !sum_map, between, <- first_mean, <- second_mean, <- !sum_scale.
      apply Qplus_comp; apply sum_eq; intros; simpl; lra.
  Qed.

  Definition keeps_tight (y shift : nat -> Q) : Prop :=
    forall each, In each rows -> load each y == bound each -> load each shift == 0.

  Let looseness (y : nat -> Q) : Q := sum rows (fun each => indicator (load each y <? bound each)).

  Lemma longest_step y shift : holds y -> keeps_tight y shift -> (exists each, In each rows /\ 0 < load each shift) ->
    exists step, let next := fun variable => y variable + step * shift variable in
      0 < step /\ holds next /\ looseness next + 1 <= looseness y.
  Proof.
    intros inside keeps (blocker & blocks).
    set (limit := fun each => (bound each - load each y) / load each shift).
    assert (at_limit : forall each, 0 < load each shift -> limit each * load each shift == bound each - load each y)
      by (intros; unfold limit; field; lra).
    clearbody limit.
    assert (rising : forall each, In each (filter (fun each => 0 <? load each shift) rows) <->
      In each rows /\ 0 < load each shift) by (intros; now rewrite filter_In, less_iff).
    destruct (has_maximum (filter (fun each => 0 <? load each shift) rows) (fun each => - limit each))
      as [none|(first & (listed & rises)%rising & earliest)]; [apply rising in blocks; now rewrite none in blocks|].
    pose proof (at_limit _ rises).
    assert (load first y < bound first).
    { destruct (Qle_lt_or_eq _ _ (inside _ listed)) as [|?%keeps]; [assumption | lra | assumption]. }
    assert (0 < limit first) by nra.
    exists (limit first).
    split; [assumption | split].
    - intros each each_listed.
      rewrite dot_along.
      specialize (inside _ each_listed).
      destruct (Qlt_le_dec 0 (load each shift)) as [also|]; [|nra].
      specialize (earliest each ltac:(now apply rising)).
      apply at_limit in also as ?. nra.
    - set (next := fun variable => _).
      set (gain := fun each => indicator (load each y <? bound each) - indicator (load each next <? bound each)).
      enough (1 <= sum rows gain) as total by (unfold gain in total; rewrite sum_sub in total; unfold looseness; lra).
      eapply Qle_trans; [|apply term_le_sum with (2 := listed); intros each each_listed]; unfold gain, next.
      + pose proof (dot_along variables (coefficient first) y (limit first) shift).
        cases; lra.
      + pose proof (dot_along variables (coefficient each) y (limit first) shift).
        specialize (inside _ each_listed).
        cases; try lra.
        assert (load each shift == 0) by (apply keeps; [assumption | lra]). nra.
  Qed.

  Hypothesis bounded : forall shift variable, In variable variables -> ~ shift variable == 0 ->
    exists each, In each rows /\ 0 < load each shift.
  Hypothesis good_or_free : forall y, holds y ->
    good y \/ exists shift variable, In variable variables /\ ~ shift variable == 0 /\ keeps_tight y shift.

  Lemma mixture_exists y : holds y -> exists parts, is_mixture y parts.
  Proof.
    assert (exists count, looseness y < rational count) as (count & few).
    { exists (S (length (filter (fun each => load each y <? bound each) rows))).
      unfold looseness. rewrite sum_count, rational_succ. lra. }
    revert y few.
    induction count as [|count IH]; intros y few inside.
    { assert (0 <= looseness y) by (apply sum_nonnegative; intros; apply indicator_range).
      rewrite rational_zero in few. lra. }
    rewrite rational_succ in few.
    destruct (good_or_free y inside) as [done|(shift & variable & listed & moves & keeps)].
    { exists [(1, y)].
      constructor; [now intros ? [<-|[]] | intros; simpl; lra ..]. }
    set (back := fun variable => 0 + -1 * shift variable).
    destruct (longest_step y shift) as (up & ? & up_inside & ?); eauto.
    destruct (longest_step y back) as (down & ? & down_inside & ?); [assumption | | |].
    { intros each ? still%keeps; [|assumption].
      unfold back. rewrite (dot_along _ _ (fun _ => 0)), still.
      unfold dot. rewrite sum_zero; intros; lra. }
    { apply (bounded _ variable listed). unfold back. lra. }
    apply IH in up_inside, down_inside; try lra.
    apply (mixtures_mix y (down / (up + down))) with (3 := up_inside) (4 := down_inside).
    - split; [apply Qle_shift_div_l | apply Qle_shift_div_r]; lra.
    - intros.
      unfold back.
      field.
      lra.
  Qed.
End Mixtures.

(** ** Two laminar families *)

Record set_limit := { side : bool; members : nat -> bool; fewest : nat; most : nat }.

Section Laminar.
  Variable items : list nat.
  Hypothesis distinct : NoDup items.

  Definition total_in (y : nat -> Q) (set : nat -> bool) : Q := dot items (fun item => indicator (set item)) y.

  Definition is_met (y : nat -> Q) (limit : set_limit) : Prop :=
    rational (fewest limit) <= total_in y (members limit) <= rational (most limit).

  Definition lies_in (set larger : nat -> bool) : Prop :=
    forall item, In item items -> set item = true -> larger item = true.

  Definition do_not_cross (set other : nat -> bool) : Prop :=
    forall common, In common items -> set common = true -> other common = true ->
      lies_in set other \/ lies_in other set.

  (** The meet of two sets is one of them or empty, so inclusion and exclusion leave only whole sums. *)
  Lemma laminar_classes_are_whole y family :
    (forall set other, In set family -> In other family -> do_not_cross set other) ->
    (forall set, In set family -> whole (total_in y set)) ->
    has_whole_classes items y family.
  Proof.
    intros laminar all_whole item first _ first_listed in_first.
    set (part := fun sets set => total_in y (fun other => set other && alike sets item other)).
    assert (classes : forall sets, incl sets family -> forall set, In set family -> whole (part sets set)).
    { induction sets as [|next rest IH]; [intros _ | intros (next_listed & rest_listed)%incl_cons_inv];
        intros set listed.
      { eapply whole_proper; [|exact (all_whole set listed)].
        apply sum_eq.
        intros.
        now rewrite andb_true_r. }
      specialize (IH rest_listed).
      assert (meet : whole (part rest (fun other => set other && next other))).
      { destruct (find (fun other => set other && next other) items) as [common|] eqn:search.
        - apply find_some in search as (? & (? & ?)%andb_true_iff).
          destruct (laminar set next listed next_listed common) as [inner|inner]; try assumption;
            [eapply whole_proper; [|exact (IH _ listed)] | eapply whole_proper; [|exact (IH _ next_listed)]];
            apply sum_eq; intros other inside; specialize (inner other inside);
            destruct (set other), (next other); try reflexivity; now specialize (inner eq_refl).
        - eapply whole_proper; [|exact whole_zero].
          apply sum_zero.
          intros other ->%(find_none _ _ search). simpl. lra. }
      destruct (next item) eqn:in_next;
        [eapply whole_proper; [|exact meet] | eapply whole_proper; [|exact (whole_sub _ _ (IH _ listed) meet)]];
        unfold part, total_in, dot, alike; rewrite <- ?sum_sub; apply sum_eq; intros other _; cbn [forallb];
        rewrite in_next; destruct (set other), (next other), forallb; simpl; lra. }
    eapply whole_proper; [|exact (classes family (incl_refl _) first first_listed)].
    apply sum_eq.
    intros other _.
    destruct (alike family item other) eqn:in_class; [|now rewrite andb_false_r].
    unfold alike in in_class.
    rewrite forallb_forall in in_class.
    now rewrite <- (eqb_prop _ _ (in_class first first_listed)), in_first.
  Qed.

  Variable limits : list set_limit.
  Hypothesis laminar : forall one other, In one limits -> In other limits -> side one = side other ->
    do_not_cross (members one) (members other).

  Let single (item : nat) := Build_set_limit true (fun other => other =? item)%nat 0 1.
  Let all := map single items ++ limits.
  Let upper limit := inequality (fun item => indicator (members limit item)) (rational (most limit)).
  Let lower limit := inequality (fun item => - indicator (members limit item)) (- rational (fewest limit)).
  Let rows := flat_map (fun limit => [upper limit; lower limit]) all.

  Lemma row_loads limit y :
    dot items (coefficient (upper limit)) y == total_in y (members limit) /\
    dot items (coefficient (lower limit)) y == -1 * total_in y (members limit).
  Proof.
    split; [easy|].
    unfold total_in, dot.
    rewrite <- sum_scale.
    apply sum_eq.
    intros. simpl. lra.
  Qed.

  Lemma rows_listed limit : In limit all -> In (upper limit) rows /\ In (lower limit) rows.
  Proof. split; apply in_flat_map; exists limit; auto with datatypes. Qed.

  Lemma rows_by_limit y : meets_rows items rows y <-> forall limit, In limit all -> is_met y limit.
  Proof.
    unfold is_met.
    split.
    - intros holds limit (up%holds & down%holds)%rows_listed.
      pose proof (row_loads limit y).
      cbn [upper lower inequality bound] in up, down. lra.
    - intros met each (limit & ?%met & kind)%in_flat_map.
      pose proof (row_loads limit y).
      destruct kind as [<-|[<-|[]]]; cbn [upper lower inequality bound]; lra.
  Qed.

  Lemma single_spec item : In item items -> In (single item) all /\ forall y,
    total_in y (members (single item)) == y item.
  Proof. split; [now apply in_or_app, or_introl, in_map | intros y; now apply sum_single]. Qed.

  Lemma all_are_laminar one other : In one all -> In other all -> side one = side other ->
    do_not_cross (members one) (members other).
  Proof.
    intros [(item & <- & _)%in_map_iff|?]%in_app_or.
    { intros _ _ common _ ->%Nat.eqb_eq ?. left. now intros ? _ ->%Nat.eqb_eq. }
    intros [(item & <- & _)%in_map_iff|?]%in_app_or; [|now apply laminar].
    intros _ common _ ? ->%Nat.eqb_eq. right. now intros ? _ ->%Nat.eqb_eq.
  Qed.

  Definition is_binary (y : nat -> Q) : Prop := forall item, In item items -> y item == 0 \/ y item == 1.

  Lemma binary_or_free y : meets_rows items rows y ->
    is_binary y \/ exists shift item, In item items /\ ~ shift item == 0 /\ keeps_tight items rows y shift.
  Proof.
    intros holds.
    set (is_loose := fun item => (0 <? y item) && (y item <? 1)).
    assert (kinds : forall item, In item items -> if is_loose item then 0 < y item < 1 else y item == 0 \/ y item == 1).
    { intros item (met%(proj1 (rows_by_limit y) holds) & value)%single_spec.
      unfold is_met in met.
      rewrite value in met.
      change (0 <= y item <= 1) in met.
      unfold is_loose. cases; lra. }
    set (loose := filter is_loose items).
    destruct (list_eq_dec Nat.eq_dec loose []) as [none|some]; [left | right].
    { intros item inside.
      specialize (kinds item inside).
      destruct (is_loose item) eqn:kind; [|assumption].
      assert (absurd : In item loose) by now apply filter_In.
      now rewrite none in absurd. }
    set (is_tight := fun limit =>
      (total_in y (members limit) =? rational (fewest limit)) || (total_in y (members limit) =? rational (most limit))).
    set (family := fun own => map members (filter (fun limit => eqb (side limit) own && is_tight limit) all)).
    assert (in_family : forall own set, In set (family own) -> exists limit,
      set = members limit /\ In limit all /\ side limit = own /\ whole (total_in y set)).
    { intros own ? (limit & <- & (? & (?%eqb_prop & tight)%andb_true_iff)%filter_In)%in_map_iff.
      exists limit.
      repeat (split; [easy|]).
      apply orb_true_iff in tight as [->%Qeq_bool_iff | ->%Qeq_bool_iff]; apply whole_rational. }
    destruct (shift_within_two_families loose y family) as (shift & (item & (inside & free)%filter_In & moves) & keeps).
    - now apply NoDup_filter.
    - assumption.
    - intros item (range%kinds & free)%filter_In is_whole.
      rewrite free in range.
      pose proof (whole_gap _ _ whole_zero is_whole). lra.
    - intros own item set (inside & _)%filter_In listed in_set.
      assert (classes : has_whole_classes items y (family own)).
      { apply laminar_classes_are_whole; [|now intros ? (? & _ & _ & _ & ?)%in_family].
        intros ? ? (one & -> & ? & ? & _)%in_family (other & -> & ? & ? & _)%in_family.
        apply all_are_laminar; congruence. }
      assert (fixed : whole (sum items (fun other =>
        indicator (negb (is_loose other) && alike (family own) item other) * y other))).
      { apply sum_is_whole.
        intros other kind%kinds.
        destruct (is_loose other), alike; simpl; rewrite ?Qmult_0_l, ?Qmult_1_l; try apply whole_zero.
        destruct kind as [-> | ->]; [apply whole_zero | apply whole_one]. }
      eapply whole_proper; [|exact (whole_sub _ _ (classes item set inside listed in_set) fixed)].
      unfold loose.
      rewrite sum_filter, <- sum_sub.
      apply sum_eq.
      intros other _.
      destruct (is_loose other), alike; simpl; lra.
    - set (extended := fun other => indicator (is_loose other) * shift other).
      exists extended, item.
      split; [assumption | split; [unfold extended; rewrite free; simpl; lra|]].
      intros each (limit & listed & kind)%in_flat_map tight.
      pose proof (row_loads limit y).
      pose proof (row_loads limit extended).
      enough (total_in extended (members limit) == 0) by (destruct kind as [<-|[<-|[]]]; lra).
      rewrite <- (keeps (side limit) (members limit)).
      + unfold loose.
        rewrite sum_filter.
        apply sum_eq.
        intros.
        unfold extended.
        lra.
      + apply in_map, filter_In.
        rewrite eqb_reflx.
        split; [assumption|].
        unfold is_tight.
        destruct kind as [<-|[<-|[]]]; cbn [upper lower inequality bound] in tight; cases; lra || easy.
  Qed.

  Theorem integral_mixture_exists y :
    (forall item, In item items -> 0 <= y item <= 1) -> (forall limit, In limit limits -> is_met y limit) ->
    exists parts : list (Q * (nat -> Q)),
      (forall part, In part parts ->
         0 <= fst part /\ is_binary (snd part) /\ forall limit, In limit limits -> is_met (snd part) limit) /\
      sum parts fst == 1 /\
      forall item, sum parts (fun part => fst part * snd part item) == y item.
  Proof.
    intros in_cube met.
    destruct (mixture_exists items rows is_binary) with (y := y) as (parts & [good ? ?]).
    - intros shift item ((? & ?)%rows_listed & value)%single_spec moves.
      pose proof (row_loads (single item) shift).
      specialize (value shift).
      destruct (Qlt_le_dec 0 (shift item)); [exists (upper (single item)) | exists (lower (single item))];
        (split; [assumption | lra]).
    - exact binary_or_free.
    - apply rows_by_limit.
      intros limit [(item & <- & inside)%in_map_iff|]%in_app_or; [|auto].
      unfold is_met.
      rewrite (proj2 (single_spec _ inside)).
      now apply in_cube.
    - exists parts.
      split; [|easy].
      intros part (? & holds & ?)%good.
      do 2 (split; [assumption|]).
      intros limit ?.
      now apply (proj1 (rows_by_limit _) holds), in_or_app, or_intror.
  Qed.
End Laminar.
