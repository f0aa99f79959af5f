' Binds a workbook's formulas to this add-in. Those that another program wrote are bound to
' nothing, and those saved on another machine to the add-in's path there.
Option Explicit
Option Private Module

Private Const ADDIN_FILE As String = "xlfuncs.xlam"

Public reenteredCount As Long
Public refusedCount As Long

' With everyCall false, calls that are plain and show no error are left alone.
Public Sub XlfRebind(ByVal book As Workbook, ByVal everyCall As Boolean)
    Dim sheetItem As Worksheet, nameItem As Name
    Dim wasSaved As Boolean, hadEvents As Boolean
    reenteredCount = 0
    refusedCount = 0
    wasSaved = book.Saved
    hadEvents = Application.EnableEvents
    On Error GoTo finish
    Application.EnableEvents = False
    For Each nameItem In book.Names
        RebindName nameItem, everyCall
    Next nameItem
    For Each sheetItem In book.Worksheets
        RebindSheet sheetItem, everyCall
    Next sheetItem
finish:
    Application.EnableEvents = hadEvents
    book.Saved = wasSaved
End Sub

Public Function XlfIsBound(ByVal book As Workbook) As Boolean
    Dim links As Variant, link As Variant
    On Error GoTo unknown
    links = book.LinkSources(xlExcelLinks)
    If Not IsArray(links) Then Exit Function
    For Each link In links
        If LCase$(link) = LCase$(ThisWorkbook.FullName) Then XlfIsBound = True
    Next link
unknown:
End Function

Private Sub RebindName(ByVal nameItem As Name, ByVal everyCall As Boolean)
    Dim plain As String
    On Error GoTo refused
    plain = XlfPlain(nameItem.RefersTo)
    If Not XlfCallsOurs(plain) Then Exit Sub
    If Not everyCall And plain = nameItem.RefersTo Then Exit Sub
    nameItem.RefersTo = plain
    reenteredCount = reenteredCount + 1
    Exit Sub
refused:
    refusedCount = refusedCount + 1
End Sub

Private Sub RebindSheet(ByVal sheetItem As Worksheet, ByVal everyCall As Boolean)
    Dim used As Range, formulas As Variant
    Dim down As Long, across As Long
    On Error GoTo refused
    Set used = sheetItem.UsedRange
    formulas = used.Formula
    If Not IsArray(formulas) Then
        If XlfCallsOurs(formulas) Then RebindCell used, everyCall
        Exit Sub
    End If
    For down = 1 To UBound(formulas, 1)
        For across = 1 To UBound(formulas, 2)
            If XlfCallsOurs(formulas(down, across)) Then RebindCell used.Cells(down, across), everyCall
        Next across
    Next down
    Exit Sub
refused:
    refusedCount = refusedCount + 1
End Sub

' The cell is an Object because versions of Excel without dynamic arrays have no Formula2.
Private Sub RebindCell(ByVal cell As Object, ByVal everyCall As Boolean)
    On Error GoTo refused
    If Not cell.HasFormula Then Exit Sub
    If Not everyCall And XlfPlain(cell.Formula) = cell.Formula Then
        If Not IsError(cell.Value2) Then Exit Sub
    End If
    If cell.HasArray Then
        If cell.Address <> cell.CurrentArray.Cells(1, 1).Address Then Exit Sub
        cell.CurrentArray.FormulaArray = XlfPlain(cell.FormulaArray)
    ElseIf HasFormula2(cell) Then
        cell.Formula2 = XlfPlain(cell.Formula2)
    Else
        cell.Formula = XlfPlain(cell.Formula)
    End If
    reenteredCount = reenteredCount + 1
    Exit Sub
refused:
    refusedCount = refusedCount + 1
End Sub

Private Function HasFormula2(ByVal cell As Object) As Boolean
    On Error GoTo older
    HasFormula2 = Len(cell.Formula2) > 0
older:
End Function

' The formula without the add-in's path or a prefix before our calls. Text in quotes is kept.
Public Function XlfPlain(ByVal formulaText As String) As String
    Dim pieces As Variant, at As Long
    pieces = Split(formulaText, """")
    For at = 0 To UBound(pieces) Step 2
        pieces(at) = WithoutPaths(Replace(pieces(at), "_xludf.", "", 1, -1, vbTextCompare))
    Next at
    XlfPlain = Join(pieces, """")
End Function

Private Function WithoutPaths(ByVal code As String) As String
    Dim ending As Long, opening As Long
    Do
        ending = InStr(1, code, ADDIN_FILE & "'!", vbTextCompare)
        If ending = 0 Then Exit Do
        opening = InStrRev(code, "'", ending)
        ' An apostrophe within the path is doubled.
        Do While opening > 2
            If Mid$(code, opening - 1, 1) <> "'" Then Exit Do
            opening = InStrRev(code, "'", opening - 2)
        Loop
        If opening = 0 Then Exit Do
        code = Left$(code, opening - 1) & Mid$(code, ending + Len(ADDIN_FILE) + 2)
    Loop
    WithoutPaths = Replace(code, ADDIN_FILE & "!", "", 1, -1, vbTextCompare)
End Function

Public Function XlfCallsOurs(ByVal formulaText As String) As Boolean
    Dim pieces As Variant, at As Long
    If Left$(formulaText, 1) <> "=" Then Exit Function
    pieces = Split(LCase$(formulaText), "(")
    For at = 0 To UBound(pieces) - 1
        If XlfIsOurName(LastWord(pieces(at))) Then XlfCallsOurs = True
    Next at
End Function

Private Function LastWord(ByVal code As String) As String
    Dim at As Long
    For at = Len(code) To 1 Step -1
        If Not Mid$(code, at, 1) Like "[a-z0-9_]" Then Exit For
    Next at
    LastWord = Mid$(code, at + 1)
End Function
