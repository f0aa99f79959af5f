Option Explicit

Private WithEvents hostApp As Application
Private helpIsRegistered As Boolean

Private Sub Workbook_Open()
    Dim book As Workbook
    Set hostApp = Application
    For Each book In Application.Workbooks
        hostApp_WorkbookOpen book
    Next book
End Sub

Private Sub hostApp_WorkbookOpen(ByVal Wb As Workbook)
    If Not Wb.IsAddin Then XlfRebind Wb, Not XlfIsBound(Wb)
End Sub

' Excel refuses to describe an add-in's functions until a workbook is showing.
Private Sub hostApp_WorkbookActivate(ByVal Wb As Workbook)
    If helpIsRegistered Then Exit Sub
    On Error GoTo later
    XlfRegisterHelp
    helpIsRegistered = True
later:
    ThisWorkbook.Saved = True
End Sub
