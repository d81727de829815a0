(** * A case of the proof *)

From Okverify Require Export Bound.Costs Bound.Matroids.

(** Each limit is a count of people and a threshold. *)
Record case := {
  opened : list nat;
  free : list nat;
  fewer : list (Z * Z);
  at_least : list (Z * Z);
  proved : option Q;
}.

Definition with_proved (this : case) (bound : option Q) : case :=
  {| opened := opened this; free := free this; fewer := fewer this; at_least := at_least this; proved := bound |}.

Definition with_limits (this : case) (below from : list (Z * Z)) : case :=
  {| opened := opened this;
     free := free this;
     fewer := below ++ fewer this;
     at_least := from ++ at_least this;
     proved := proved this |}.

(** The sites to decide on are distinct and still free. *)
Definition undecided (this : case) (decided : list nat) : bool :=
  (length (filter (among decided) (free this)) =? length decided)%nat.

Section Cases.
  Variable given : study.

  Record inside (plan : list nat) (this : case) : Prop := {
    case_distinct : NoDup (opened this ++ free this);
    case_real : incl (opened this ++ free this) (sites given);
    has_opened : incl (opened this) plan;
    has_no_closed : incl plan (opened this ++ free this);
    meets_fewer :
      forall count threshold, In (count, threshold) (fewer this) -> people_who given (exceeds threshold) plan < count;
    meets_at_least :
      forall count threshold,
        In (count, threshold) (at_least this) -> count <= people_who given (exceeds threshold) plan;
    meets_proved : bounds (proved this) (price given plan);
  }.

  Definition affordable (already : list nat) (candidates : list nat) : list nat :=
    match budget given with
    | Some limit =>
      let room := (limit - spent given already)%Q in
      filter (fun site => Qle_bool (site_cost given site) room) candidates
    | None => candidates
    end.

  Definition deciding (this : case) (opens closes : list nat) : case :=
    let now_open := filter (among opens) (free this) ++ opened this in
    let remaining := filter (fun site => negb (among opens site || among closes site)) (free this) in
    {| opened := now_open;
       free := affordable now_open remaining;
       fewer := fewer this;
       at_least := at_least this;
       proved := proved this |}.

  Definition all_plans : case :=
    deciding {| opened := []; free := sites given; fewer := []; at_least := []; proved := Some 0%Q |} (existing given)
      [].

  (** The least and the most people who can cost more than a level from [bottom] to [top - 1]. *)
  Definition counts (this : case) (bottom top : Z) : Z * Z :=
    let most :=
      least
        (total given :: map (fun limit => fst limit - 1) (filter (fun limit => snd limit <=? bottom) (fewer this))) in
    let fewest := greatest (0 :: map fst (filter (fun limit => top - 1 <=? snd limit) (at_least this))) in
    (Z.min fewest most, most).

  Lemma counts_hold plan this bottom top limit :
    inside plan this -> bottom <= limit < top ->
    fst (counts this bottom top) <= people_who given (exceeds limit) plan <= snd (counts this bottom top).
  Proof.
    intros [_ _ _ _ below from _] range.
    pose proof (people_who_range given (exceeds limit) plan).
    assert (falls : forall low high, low <= high ->
      people_who given (exceeds high) plan <= people_who given (exceeds low) plan).
    { intros low high ?.
      apply people_who_le.
      intros client.
      destruct (paid _ _ _); simpl; auto.
      rewrite !Z.ltb_lt.
      lia. }
    cbn [counts fst snd least greatest]. split.
    - apply Z.min_le_iff.
      left.
      induction (at_least this) as [|[count threshold] rest IH]; simpl in *; [lia|].
      compare_all; simpl; auto.
      apply Z.max_lub; auto.
      rewrite <- (falls limit threshold) by lia.
      auto.
    - induction (fewer this) as [|[count threshold] rest IH]; simpl in *; [lia|].
      compare_all; simpl; auto.
      apply Z.min_glb; auto.
      rewrite (falls threshold limit) by lia.
      apply Z.lt_le_pred.
      auto.
  Qed.

  Lemma with_proved_inside plan this bound :
    inside plan this -> bounds bound (price given plan) -> inside plan (with_proved this bound).
  Proof. intros [] ?. now constructor. Qed.

  Lemma cost_split_covers plan this count threshold :
    inside plan this ->
    inside plan (with_limits this [(count, threshold)] []) \/ inside plan (with_limits this [] [(count, threshold)]).
  Proof.
    intros [].
    destruct (Z.lt_ge_cases (people_who given (exceeds threshold) plan) count); [left|right];
      constructor; auto; intros ? ? [[= <- <-]|]; auto.
  Qed.

  Hypothesis is_valid : valid given.

  Lemma spent_on_part part plan :
    NoDup part -> NoDup plan -> incl part plan -> incl plan (sites given) -> (spent given part <= spent given plan)%Q.
  Proof.
    intros ? ? lower real.
    unfold spent.
    set (others := filter (fun site => negb (among part site)) plan).
    assert (is_other : forall site, In site others <-> In site plan /\ ~ In site part).
    { intros site.
      unfold others.
      rewrite filter_In.
      destruct (among_spec part site); simpl; intuition easy. }
    rewrite (rational_sum_permuted plan (part ++ others)), rational_sum_app.
    - enough (0 <= rational_sum others (site_cost given))%Q by lra.
      apply rational_sum_nonneg.
      intros site [?%real _]%is_other.
      now apply is_valid.
    - apply NoDup_Permutation; auto.
      + apply NoDup_app_iff.
        repeat split; auto; [now apply NoDup_filter|].
        intros site ? []%is_other.
        auto.
      + intros site.
        rewrite in_app_iff, is_other.
        destruct (among_spec part site); intuition.
  Qed.

  Lemma affordable_filter already candidates : exists test,
    affordable already candidates = filter test candidates /\
    forall plan site, feasible given plan -> NoDup (site :: already) -> incl (site :: already) plan -> test site = true.
  Proof.
    unfold affordable. destruct (budget given) as [limit|] eqn:limited.
    - eexists.
      split; [reflexivity|].
      intros plan site [] ? ?.
      apply Qle_bool_iff.
      specialize (within_budget _ limited).
      assert (spent given (site :: already) <= spent given plan)%Q by now apply spent_on_part.
      unfold spent in *. simpl in *. lra.
    - exists (fun _ => true).
      split; auto.
      induction candidates; simpl; congruence.
  Qed.

  Lemma deciding_inside plan this opens closes :
    feasible given plan -> inside plan this ->
    (forall site, In site (free this) -> (In site opens -> In site plan) /\ (In site closes -> ~ In site plan)) ->
    inside plan (deciding this opens closes).
  Proof.
    intros is_feasible [(? & ? & apart)%NoDup_app_iff real lower upper ? ? ?] agrees.
    unfold deciding.
    set (now_open := _ ++ opened this). set (remaining := filter _ (free this)).
    destruct (affordable_filter now_open remaining) as (test & -> & keeps).
    assert (is_open : forall site, In site now_open <-> In site (free this) /\ In site opens \/ In site (opened this)).
    { intros site.
      unfold now_open.
      now rewrite in_app_iff, filter_In, among_iff. }
    assert (remains : forall site, In site remaining <-> In site (free this) /\ ~ In site opens /\ ~ In site closes).
    { intros site.
      unfold remaining.
      rewrite filter_In.
      destruct (among_spec opens site), (among_spec closes site); simpl; intuition easy. }
    assert (NoDup now_open).
    { apply NoDup_app_iff.
      repeat split; auto using NoDup_filter.
      intros site [? _]%filter_In ?%apart.
      auto. }
    assert (incl now_open plan) by (intros site [[[]%agrees ?]|]%is_open; auto).
    assert (fresh : forall site, In site remaining -> ~ In site now_open).
    { intros site ?%remains ?%is_open. specialize (apart site). tauto. }
    constructor; auto; cbn [opened free].
    - apply NoDup_app_iff.
      repeat split; auto; [now do 2 apply NoDup_filter|].
      now intros site ? [?%fresh _]%filter_In.
    - intros site [?%is_open|[?%remains _]%filter_In]%in_app_iff; apply real, in_app_iff; tauto.
    - intros site used.
      rewrite in_app_iff, filter_In.
      destruct (among_spec now_open site) as [|closed]; auto.
      right. split; [|apply (keeps plan); auto using NoDup_cons, incl_cons].
      apply remains.
      rewrite is_open in closed.
      specialize (upper site used).
      apply in_app_iff in upper.
      specialize (agrees site).
      tauto.
  Qed.

  Lemma all_plans_inside plan : feasible given plan -> inside plan all_plans.
  Proof.
    intros is_feasible.
    pose proof is_feasible as [].
    apply deciding_inside; auto.
    constructor; simpl; try easy; [apply seq_NoDup|now apply price_nonneg].
  Qed.

  Lemma inside_parts plan this :
    feasible given plan -> inside plan this -> Permutation plan (opened this ++ filter (among plan) (free this)).
  Proof. intros [] []. now apply parts_of. Qed.
End Cases.
